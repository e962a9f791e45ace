/**
 * Stands in for gphoto2 and rpicam-still: it reads their arguments and writes simulated pictures whose pixels follow
 * the settings. Its choices and messages are those of a Canon EOS in libgphoto2's tables; no camera has confirmed them.
 */
import { join } from "node:path";
import { encodeJpeg } from "../../../lib/image/encode.ts";
import { encodeFits } from "../../../lib/image/fits-write.ts";

export const CANON_CHOICES: Record<string, string[]> = {
  iso: "Auto 100 200 400 800 1600 3200 6400".split(" "),
  aperture: "2.8 3.2 3.5 4 4.5 5 5.6 6.3 7.1 8 9 10 11".split(" "),
  shutterspeed: ("bulb 30 25 20 15 13 10.3 8 6.3 5 4 3.2 2.5 2 1.6 1.3 1 0.8 0.6 0.5 0.4 0.3 1/4 1/5 1/6 1/8 1/10 " +
    "1/13 1/15 1/20 1/25 1/30 1/40 1/50 1/60 1/80 1/100 1/125 1/160 1/200 1/250 1/320 1/400 1/500 1/640 1/800 " +
    "1/1000 1/1250 1/1600 1/2000 1/2500 1/3200 1/4000").split(" "),
  imageformat: ["Large Fine JPEG", "Small Fine JPEG", "Smaller JPEG", "Tiny JPEG", "RAW + Large Fine JPEG", "RAW"],
};

export interface Scene {
  /** The sky's light value. */
  sky: number;
  choices?: Record<string, string[]>;
  /** The longest exposure of a Pi sensor. */
  longestS?: number;
  /** The bytes of a DSLR's raw file, in place of a picture of the sky. */
  raw?: number[];
}

export interface Taken {
  iso: number;
  fNumber: number;
  exposureS: number;
  test: boolean;
  files: string[];
}

export interface Response {
  stdout: string;
  stderr: string;
  code: number;
  taken?: Taken;
}

const WIDTH = 96, HEIGHT = 64;

/** A disc of sky with a burnt Sun or Moon in it, through a tone curve that is steeper than the meter assumes. */
function picture(sky: number, { iso, fNumber, exposureS }: Omit<Taken, "files" | "test">): Uint8Array {
  const light = 0.18 * 2 ** sky * exposureS * iso / 100 / fNumber ** 2;
  return Uint8Array.from({ length: WIDTH * HEIGHT }, (_, i) => {
    const x = i % WIDTH - WIDTH / 2, y = Math.floor(i / WIDTH) - HEIGHT / 2;
    const here = Math.hypot(x, y) > 30 ? 0 : Math.hypot(x - 6, y - 4) < 3 ? 1000 * light : light * (1 + x / 100);
    const toned = Math.min(1, here) ** 0.55;
    return Math.min(255, 255 * toned * (1.4 - 0.4 * toned) + 3 * Math.random());
  });
}

/** The raw file is FITS inside, since readers go by content. */
function write(folder: string, name: string, samples: Uint8Array): string {
  const image = { width: WIDTH, height: HEIGHT, samples };
  const bytes = name.endsWith(".jpg") ? encodeJpeg(image) : encodeFits(image, [["SIMULATE", true]]);
  Deno.writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

export function gphoto2(args: string[], folder: string, { sky, choices = CANON_CHOICES, raw }: Scene): Response {
  const after = (flag: string) => args.filter((_, i) => args[i - 1] === flag);
  const failure = (text: string) => ({ stdout: "", stderr: `\n*** Error ***              \n${text}\n`, code: 1 });
  const [asked] = after("--get-config");
  if (asked) {
    if (!choices[asked]) return failure(`${asked} not found in configuration tree.`);
    const lines = choices[asked].map((choice, i) => `Choice: ${i} ${choice}\n`).join("");
    return { stdout: `Label: ${asked}\nReadonly: 0\nType: RADIO\nCurrent: 0\n${lines}END\n`, stderr: "", code: 0 };
  }
  if (!args.includes("--capture-image-and-download")) return { stdout: "", stderr: "", code: 0 };

  const set = Object.fromEntries(after("--set-config-value").map((pair) => pair.split("=")));
  for (const [name, value] of Object.entries(set)) {
    if (!choices[name]?.includes(value)) {
      return failure(`Failed to set new configuration value ${value} for configuration entry ${name}.`);
    }
  }
  const [top, bottom = 1] = set.shutterspeed.split("/").map(Number);
  const settings = { iso: Number(set.iso), fNumber: Number(set.aperture ?? 2), exposureS: top / bottom };
  const samples = picture(sky, settings);
  const suffixes = set.imageformat === "RAW" ? ["cr2"] : set.imageformat.startsWith("RAW") ? ["jpg", "cr2"] : ["jpg"];
  const files = suffixes.map((suffix) => write(folder, after("--filename")[0].replace("%C", suffix), samples));
  if (raw && suffixes.includes("cr2")) Deno.writeFileSync(files.at(-1)!, Uint8Array.from(raw));
  const stdout = "Waiting for 1 milliseconds for events from camera. Press Ctrl-C to abort.\n" +
    "New file is in location /capt0000.jpg on the camera\n";
  return { stdout, stderr: "", code: 0, taken: { ...settings, test: /^(Tiny|S3)/.test(set.imageformat), files } };
}

/** A Camera Module 3, and a second camera that is not used. */
const CAMERA_LIST = `Available cameras
-----------------
0 : imx708 [4608x2592 10-bit RGGB] (/base/axi/pcie@120000/rp1/i2c@88000/imx708@1a)
    Modes: 'SRGGB10_CSI2P' : 1536x864 [120.13 fps - (768, 432)/3072x1728 crop]
                             2304x1296 [56.03 fps - (0, 0)/4608x2592 crop]
                             4608x2592 [14.35 fps - (0, 0)/4608x2592 crop]
           'SRGGB8' : 4608x2592 [14.35 fps - (0, 0)/4608x2592 crop]

1 : ov64a40 [9248x6944 10-bit] (/base/axi/pcie@120000/rp1/i2c@80000/ov64a40@36)
    Modes: 'SRGGB10_CSI2P' : 9248x6944 [2.60 fps - (0, 0)/9248x6944 crop]
`;

export function rpicamStill(args: string[], folder: string, { sky, longestS = 600 }: Scene): Response {
  const value = (flag: string) => args[args.indexOf(flag) + 1];
  if (args.includes("--list-cameras")) return { stdout: CAMERA_LIST, stderr: "", code: 0 };
  const exposureS = Math.min(longestS, Math.max(30e-6, Number(value("--shutter")) / 1e6));
  const settings = { iso: 100 * Number(value("--gain")), fNumber: 1.8, exposureS };
  // A small picture comes from a binned mode, which is a stop more sensitive, unless a mode is named.
  const samples = picture(sky + Number(args.includes("--width") && !args.includes("--mode")), settings);
  const names = [value("-o"), ...args.includes("--raw") ? [value("-o").replace(/\w+$/, "dng")] : []];
  const files = names.map((name) => write(folder, name, samples));
  const metadata = { ExposureTime: Math.round(exposureS * 1e6), AnalogueGain: settings.iso / 100, DigitalGain: 1 };
  Deno.writeTextFileSync(join(folder, value("--metadata")), JSON.stringify(metadata));
  const taken = { ...settings, test: args.includes("--width"), files };
  return { stdout: "", stderr: "Still capture image received\n", code: 0, taken };
}
