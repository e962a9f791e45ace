import assert from "node:assert/strict";
import { test } from "node:test";
import { encodeJpeg } from "../../lib/image/encode.ts";
import type { FitsValue } from "../../lib/image/fits-header.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { fitsWithCards } from "../support/fits-files.ts";
import { withExif } from "../support/tiff-writer.ts";

type Cards = Record<string, FitsValue>;

test("the black level is read in counts from each program's own card, and never from a setting", async () => {
  const cases: [Cards, number | null][] = [
    [{ SWCREATE: "SharpCap v4.1.1, 64 bit", BLKLEVEL: 8, OFFSET: 8, BIASADU: 1082.5 }, 1082.5],
    [{ SWCREATE: "SharpCap v3.2", BLKLEVEL: 8 }, null],
    [{ BLKLEVEL: 8, OFFSET: 8 }, null],
    [{ BLKLEVEL: 500 }, 500],
    [{ SWCREATE: "N.I.N.A. 3.1.2.9001 (x64)", OFFSET: 50 }, null],
    [{ OFFSET: 10, OFFSET_0: 4096 }, 4096],
    [{ SWCREATE: "MaxIm DL Version 6.20", PEDESTAL: 0, CBLACK: 1800 }, null],
    [{ SWCREATE: "MaxIm DL Version 6.20", PEDESTAL: -100, CBLACK: 1800, CALSTAT: "BDF" }, 100],
    [{ CALSTAT: "D", BIASADU: 900 }, 0],
  ];
  for (const [cards, counts] of cases) {
    const { raster, capture } = await readFrame(fitsWithCards(cards));
    const expected = [counts, counts === null ? null : "header"];
    assert.deepEqual([raster.blackLevel, capture.origins.pedestal], expected, JSON.stringify(cards));
  }
});

test("a capture names its program, camera, binning and filter", async () => {
  const stated = async (bytes: Uint8Array) => {
    const { program, cameraModel, binning, filter, darkSubtracted } = (await readFrame(bytes)).capture;
    return [program, cameraModel, binning, filter, darkSubtracted];
  };
  const none = undefined;
  const nina = { SWCREATE: "N.I.N.A. 3.1", INSTRUME: "ZWO ASI178MM", XBINNING: 2, FILTER: "V" };
  assert.deepEqual(await stated(fitsWithCards(nina)), ["NINA", "ZWO ASI178MM", 2, "V", none]);
  const indiAllsky = { INSTRUME: "indi-allsky", CCDSUM: "3 3", FILTER: "Blank" };
  assert.deepEqual(await stated(fitsWithCards(indiAllsky)), ["indi-allsky", none, 3, none, "perhaps"]);
  const jpeg = encodeJpeg({ width: 8, height: 8, samples: new Uint8Array(64) });
  const pi = withExif(jpeg, { 272: "imx477", 305: "rpicam-apps" }, {});
  assert.deepEqual(await stated(pi), ["rpicam", "imx477", none, none, none]);
});
