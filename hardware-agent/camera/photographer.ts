/** Takes a test shot and a real one at every interval, whatever the clock, the card or the camera do meanwhile. */
import { backOffMs } from "../clock.ts";
import type { Context, Source } from "../context.ts";
import { messageOf } from "../journal.ts";
import { bytesUnder, namesIn, remove } from "../spool/files.ts";
import type { Stamp } from "../timekeeper.ts";
import type { Camera, Driver, Shot } from "./camera.ts";
import { type Exposure, exposureFor, isDaylight, steadyLightValue } from "./exposure.ts";
import { meterSky, type Reading, skyLevelOf } from "./meter.ts";
import { inspectShot, newShotFolder, queueShot, salvageShot, type ShotNote, writeNote } from "./shot-folder.ts";

/** A busy camera often recovers within seconds; one that is unplugged is tried every ten minutes. */
const FIRST_RETRY_MS = 10_000;
const LONGEST_RETRY_MS = 600_000;
const FAILURES_BEFORE_RESET = 2;
const FAILURES_BEFORE_POWER_CYCLE = 4;
/** Noise makes one exposure's files larger than another's. */
const SIZE_MARGIN = 1.25;
/** A killed agent's camera program runs on, and may yet finish its frame. */
const ORPHAN_MS = 180_000;

export interface PhotographerOptions {
  station: string;
  intervalS: number;
  driver: Driver;
  /** Cuts the camera's power for a moment, where the station can. */
  powerCycle?(folder: string): Promise<void>;
  /** The sky level of a test shot. */
  levelOf?(path: string): Promise<number>;
}

interface Rehearsal {
  /** The light value. */
  sky: number;
  exposure: Exposure;
  paths: string[];
  /** Why one of the shot's files is not among `paths`. */
  shortfall: string | null;
}

export class Photographer implements Source {
  #camera: Camera | null = null;
  #lightValue: number | null = null;
  #largestShotBytes = 0;
  readonly #orphansUntilMs: number;
  readonly #orphans: Set<string>;

  constructor(private readonly context: Context, private readonly options: PhotographerOptions) {
    this.#orphansUntilMs = context.clock.steadyMs() + ORPHAN_MS;
    this.#orphans = new Set(namesIn(context.spool.path("work")));
  }

  async run(): Promise<void> {
    const { clock, journal, stop } = this.context;
    const intervalMs = 1000 * this.options.intervalS;
    let dueMs = clock.steadyMs();
    for (let failures = 0; !stop.aborted; await clock.sleep(dueMs - clock.steadyMs(), stop)) {
      try {
        await this.once();
        journal.mended("camera");
        failures = 0;
        // Slots that were missed are not made up for.
        dueMs = Math.max(dueMs + intervalMs, clock.steadyMs());
      } catch (error) {
        if (stop.aborted) break;
        journal.fault("camera", `${messageOf(error)}. It will try again`);
        await this.#revive(++failures);
        dueMs = clock.steadyMs() + backOffMs(failures, Math.min(FIRST_RETRY_MS, intervalMs), LONGEST_RETRY_MS);
      }
    }
  }

  async once(): Promise<void> {
    const { spool } = this.context;
    await this.#clearWork();
    const largestFileBytes = spool.list().reduce((largest, entry) => Math.max(largest, entry.bytes), 0);
    await spool.reserve(SIZE_MARGIN * (this.#largestShotBytes || 2 * largestFileBytes));
    const { camera, sky } = await this.#meter();
    this.#lightValue = steadyLightValue(sky, this.#lightValue, camera.abilities);
    await this.#realShot(camera, exposureFor(this.#lightValue, camera.abilities), isDaylight(sky));
  }

  /** Meters and takes a real shot, and hands its files to `use` in place of queueing them. */
  async rehearse<T>(use: (shot: Rehearsal) => Promise<T>): Promise<T> {
    const { camera, sky } = await this.#meter();
    const wanted = exposureFor(steadyLightValue(sky, null, camera.abilities), camera.abilities);
    return this.#inFolder(async (folder) => {
      const shot = await camera.shoot(wanted, "real", folder);
      const { files, flaws } = await inspectShot(folder);
      if (!files.length) throw new Error(whatFailed(shot, flaws));
      const shortfall = files.length < camera.filesPerShot ? whatFailed(shot, flaws) : null;
      return use({ sky, exposure: shot.exposure, paths: files.map(({ path }) => path), shortfall });
    });
  }

  /** Connects if need be, and finds the sky's light value from test shots. */
  async #meter(): Promise<{ camera: Camera; sky: number }> {
    const camera = this.#camera ??= await this.#inFolder((folder) => this.options.driver.connect(folder));
    const testShot = (exposure: Exposure): Promise<Reading> =>
      this.#inFolder(async (folder) => {
        const shot = await camera.shoot(exposure, "test", folder);
        const { files, flaws } = await inspectShot(folder);
        const smallest = files.at(-1)?.path;
        if (!smallest || shot.settingsRefused) throw new Error(whatFailed(shot, flaws));
        return { ...shot, level: await (this.options.levelOf ?? skyLevelOf)(smallest) };
      });
    return { camera, sky: await meterSky(testShot, this.#lightValue, camera.abilities) };
  }

  async #realShot(camera: Camera, exposure: Exposure, daylight: boolean): Promise<void> {
    const { journal, spool, timekeeper } = this.context;
    const folder = newShotFolder(spool);
    const stamp = timekeeper.stamp();
    // Until the camera says when its shutter opened, the time is a guess.
    const guess = this.#noteOf(camera, exposure, stamp, daylight);
    guess.label.fields.clock = "doubtful";
    await writeNote(folder, guess);

    const shot = await camera.shoot(exposure, "real", folder);
    const note = this.#noteOf(camera, shot.exposure, timekeeper.settle(stamp, shot.startSteadyMs), daylight);
    const { name, time } = note.label.fields;
    if (shot.settingsRefused) note.label.fields = { name, time };
    this.#largestShotBytes = Math.max(this.#largestShotBytes, bytesUnder(folder));
    await writeNote(folder, note);
    const { files, flaws } = await inspectShot(folder);
    await queueShot(spool, files, note);
    remove(folder);
    if (!files.length) throw new Error(whatFailed(shot, flaws));

    const { exposureS, iso } = shot.exposure;
    journal.lastCaptureMs = timekeeper.wallAt(shot.startSteadyMs);
    journal.note(
      `took ${name}: ${Number(exposureS.toPrecision(3))} s, ISO ${iso}${
        camera.knowsAperture ? `, f/${exposure.fNumber}` : ""
      }`,
    );
    if (shot.failure || files.length < camera.filesPerShot) {
      journal.warn(`${name} came as ${files.length} of ${camera.filesPerShot} files: ${whatFailed(shot, flaws)}`);
    }
  }

  #noteOf(camera: Camera, { exposureS, iso, fNumber }: Exposure, stamp: Stamp, daylight: boolean): ShotNote {
    const { spool, timekeeper } = this.context;
    const startMs = timekeeper.wallAt(stamp.steadyMs);
    const time = new Date(startMs).toISOString();
    const name = `${this.options.station}_${time.replace(/[-:]/g, "")}`;
    const aperture = camera.knowsAperture ? fNumber : undefined;
    return {
      label: {
        fields: { name, time, exposure: Number(exposureS.toPrecision(6)), iso, aperture },
        ownTime: true,
        stamp,
      },
      // It is the newest frame, even by a clock that has gone back.
      takenMs: Math.max(startMs, (spool.list().at(-1)?.takenMs ?? 0) + 1),
      daylight,
    };
  }

  /** Saves what interrupted shots left, and removes the rest. */
  async #clearWork(): Promise<void> {
    const { clock, journal, spool } = this.context;
    for (const name of namesIn(spool.path("work"))) {
      const folder = spool.path("work", name);
      const saved = await salvageShot(spool, folder);
      if (saved) journal.note(`queued ${saved} whole file(s) of an interrupted exposure`);
      const ageMs = Math.abs(clock.wallMs() - (Deno.statSync(folder).mtime?.getTime() ?? 0));
      const mayBeInUse = this.#orphans.has(name) && clock.steadyMs() < this.#orphansUntilMs && ageMs < ORPHAN_MS;
      if (!mayBeInUse) remove(folder);
    }
  }

  /** After any failure the camera is asked afresh what it offers: its dial or its lens may have been changed. */
  async #revive(failures: number): Promise<void> {
    const { driver, powerCycle } = this.options;
    this.#camera = null;
    const cure = failures % FAILURES_BEFORE_POWER_CYCLE === 0
      ? powerCycle
      : failures % FAILURES_BEFORE_RESET === 0
      ? driver.reset
      : undefined;
    if (cure) await this.#inFolder(cure).catch((error) => this.context.journal.note(messageOf(error)));
  }

  async #inFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
    const folder = newShotFolder(this.context.spool);
    try {
      return await action(folder);
    } finally {
      remove(folder);
    }
  }
}

/** The files decide whether a shot failed; the program's words only say why. */
function whatFailed({ failure }: Shot, flaws: string[]): string {
  return failure ?? flaws[0] ?? "the camera's program reported success, but a file is missing";
}
