import test from "node:test";
import { fieldPlace } from "../../lib/geometry/sightline.ts";
import { BandPixels } from "../../lib/instrument/band-pixels.ts";
import { fwhmPxAt } from "../../lib/instrument/psf.ts";
import { StarMask } from "../../lib/instrument/star-mask.ts";
import { fromPolarOffset } from "../../lib/geometry/lens.ts";
import { apertureFlux } from "../../lib/photometry/aperture.ts";
import { fitPsfWidths } from "../../lib/photometry/psf-fit.ts";
import { assertNear } from "../sky/near.ts";

test("the PSF follows stars that are soft on one side", () => {
  const widthAt = ({ alongYRad, offAxisRad2 }) => 2.4 * (1 + 0.3 * alongYRad) * (1 + 0.1 * offAxisRad2);
  const targets = Array.from({ length: 600 }, (_, i) => {
    const place = fieldPlace(1.4 * Math.sqrt(i / 600), 2.4 * i);
    const source = { fwhmPx: widthAt(place) * (1 + 0.05 * Math.sin(7 * i)), signalToNoise: 30 };
    return { ...place, source, local: fromPolarOffset(place.alongXRad, place.alongYRad) };
  });
  const psf = fitPsfWidths(targets, 2);
  for (const angleRad of [0, Math.PI / 2, -Math.PI / 2]) {
    assertNear(fwhmPxAt(psf, fieldPlace(1.2, angleRad)) / widthAt(fieldPlace(1.2, angleRad)), 1, 0.03);
  }
});

test("a star on a bright ridge has the flux that was planted", () => {
  const [width, height, star] = [70, 60, { x: 33.3, y: 28.6 }];
  const samples = Float32Array.from({ length: width * height }, (_, i) => {
    const [dx, dy] = [i % width - star.x, Math.floor(i / width) - star.y];
    return 20_000 - 9 * (0.8 * dx + 0.6 * dy - 3) ** 2 + 5000 / (2 * Math.PI) * Math.exp(-(dx * dx + dy * dy) / 2);
  });
  const image = { raster: { width, height, samples, layout: "mono" }, stars: new StarMask([], 2, width, height) };
  // The level of the annulus alone would add 13 000.
  assertNear(apertureFlux(new BandPixels(image, "green", null), star, 3.5).flux, 5000, 100);
});
