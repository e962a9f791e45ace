/** The job that fetches an announced frame. Its messages are public, so none holds the URL, which may be signed. */
import { AwsV4Signer } from "aws4fetch";
import { HttpError } from "../../http/errors.ts";
import { readBody } from "../../http/read-body.ts";
import { acceptFrame } from "../../records/intake/accept-frame.ts";
import { isAllowedSource, isInBucket } from "../../records/intake/sources.ts";
import type { Task } from "../../store/jobs.ts";
import type { Writer } from "../../store/store.ts";
import type { NoticeRow } from "../../store/tables.ts";
import { Hopeless, type Run } from "./run.ts";

const MOST_REDIRECTS = 3;

/** The source may do better later. */
export class FetchError extends Error {}

async function headersFor({ station, settings: { bucketCredentials } }: Run, url: URL): Promise<Headers | undefined> {
  if (!bucketCredentials || !isInBucket(station, url) || url.search) return;
  return (await new AwsV4Signer({ ...bucketCredentials, service: "s3", url: url.href }).sign()).headers;
}

async function follow(run: Run, url: URL, signal: AbortSignal, redirects = 0): Promise<Uint8Array> {
  if (!isAllowedSource(run.station, url)) {
    throw new Hopeless(`${redirects > 0 ? "a redirect leads" : "the URL points"} outside the station's origins`);
  }
  const response = await fetch(url, { redirect: "manual", signal, headers: await headersFor(run, url) });
  try {
    if (response.status === 200) return await readBody(response, run.settings.maxFrameBytes);
  } finally {
    await response.body?.cancel().catch(() => {});
  }
  const location = response.headers.get("Location"), next = location && URL.parse(location, url);
  if (!next) throw new FetchError(`the frame's source answered HTTP ${response.status}`);
  if (redirects === MOST_REDIRECTS) throw new Hopeless("the frame's source redirects too often");
  return follow(run, next, signal, redirects + 1);
}

async function download(run: Run, url: string): Promise<Uint8Array> {
  const { fetchTimeoutS } = run.settings, timeout = AbortSignal.timeout(Math.ceil(fetchTimeoutS * 1000));
  try {
    return await follow(run, new URL(url), AbortSignal.any([timeout, run.signal]));
  } catch (error) {
    if (error instanceof Hopeless || error instanceof FetchError) throw error;
    if (error instanceof HttpError && error.code === "tooLarge") throw new Hopeless(error.message);
    throw new FetchError(
      `the frame's source ${
        timeout.aborted ? `took more than ${fetchTimeoutS} s` : "could not be reached, or broke off"
      }`,
    );
  }
}

export async function closeNotice(
  writer: Writer,
  station: string,
  id: string,
  outcome: Pick<NoticeRow, "state" | "reason">,
): Promise<void> {
  await writer.updateTable("notices").set(outcome).where("station", "=", station).where("id", "=", id).execute();
}

export async function fetchJob(run: Run, { notice, url, capture }: Extract<Task, { kind: "fetch" }>): Promise<string> {
  const { store, station, analyst } = run;
  const { id, isNew } = await acceptFrame(
    store,
    station,
    { bytes: await download(run, url), capture },
    analyst.inspect,
  );
  await run.commit((writer) => closeNotice(writer, station.id, notice, { state: "done", reason: null }));
  return `${isNew ? "stored as" : "already here as"} ${id}`;
}
