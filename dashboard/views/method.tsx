import { readPaths } from "../../functions/api/paths.ts";
import { ViewHeading } from "../components/panel.tsx";
import type { ViewProps } from "../view.ts";

export function MethodView({ station }: ViewProps) {
  return (
    <article class="prose">
      <ViewHeading title="How the sky is measured" />
      <p class="lead">
        A camera with a fisheye lens photographs the whole sky. The stars in each frame have known places and known
        brightnesses, so they calibrate the camera, and then show what the air has done to their light.
      </p>
      <h3>Finding the stars</h3>
      <p>
        Points of light are matched by their pattern to the Hipparcos catalogue. The matches fix the lens and the way
        the camera points, and so give every pixel its altitude and azimuth. The constellations on the pictures are
        drawn from this calibration: where they sit on their stars, it is right.
      </p>
      <h3>Extinction and zero point</h3>
      <p>
        A low star shines through more air than a high one. Its dimming against that length of air, the{" "}
        <em>airmass</em>, is a straight line. The slope is the{" "}
        <em>extinction</em>: about 0.1 to 0.2 magnitudes per airmass on a good mountain, more in haze. Followed to no
        air at all, the line gives the{" "}
        <em>zero point</em>, the camera’s sensitivity. A lens also dims the edge of its field; that is learnt over many
        frames and taken out, and what stays unknown of it is part of the error.
      </p>
      <h3>Sky brightness</h3>
      <p>
        The light between the stars is measured on the same scale, in magnitudes per square arcsecond. The scale runs
        backwards: 22 is a natural sky and 17 a city’s, a hundred times brighter. The zenith value is for the sky within
        10° of overhead, in the camera’s green channel, which is close to the V band. A camera without a filter also
        sees infrared light, so its value has a larger error.
      </p>
      <h3>How dark the place is</h3>
      <p>
        The Moon, twilight and cloud say nothing about a place, so its darkness comes only from clear, moonless nights
        of the last year on record. The faintest star for the eye is worked out from that brightness, for someone whose
        eyes have had half an hour in the dark; people differ by about half a magnitude. The Bortle scale rates a sky by
        eye, so a class is approximate, and needs several such nights. A night is fully dark once the Sun is 18° below
        the horizon.
      </p>
      <h3>Cloud</h3>
      <p>
        Cloud is where stars are missing or dimmed that should have been seen. The figure is the share of the open sky,
        within 70° of the zenith, that is dimmed by over half a magnitude more than extinction explains. Moonlight,
        twilight, aurora, trees and dust on the dome do not count.
      </p>
      <h3>What many frames show</h3>
      <p>
        <em>Skyglow</em>{" "}
        is the light that a tenth of the clear, moonless frames stay below, in each direction. The Milky Way moves and
        so drops out; the glow of towns stays. A <em>variable star</em>{" "}
        is measured at its known place against constant stars nearby, which share its haze. A <em>new source</em>{" "}
        is a star-like point that is no known star, planet or flaw of the camera; it is confirmed when a later frame
        shows it at the same place in the sky.
      </p>
      <h3>Errors and gaps</h3>
      <p>
        Errors are one standard deviation. A JPEG hides how its values relate to light, so its brightness has a larger
        error than a raw file’s. What a frame cannot support is left out, with the reason. A night runs from noon to
        noon, and carries the evening’s date.
      </p>
      <h3>Data and credit</h3>
      <p>
        Each chart has its downloads beside it. All nights are in{" "}
        <a href={readPaths.nightsCsv(station.id)} download={`${station.id}-nights.csv`}>one CSV file</a>, and programs
        can start from <a href={readPaths.station(station.id)}>this station’s JSON</a>.
      </p>
      <p>
        The method follows Yin, Yao, Qian, Liu, Chen and Zhai 2025,{" "}
        <a href="https://doi.org/10.1093/mnras/staf056" rel="noreferrer">MNRAS 537, 617</a>. Star data are from ESA’s
        Hipparcos mission and the General Catalogue of Variable Stars; constellation figures from d3-celestial.
      </p>
    </article>
  );
}
