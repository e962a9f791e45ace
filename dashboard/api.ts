/** Reads the API. Paths are relative and name files, so the served page and an export work alike. */
import { useEffect, useState } from "preact/hooks";
import type { StationDetail } from "../functions/api/read.ts";

/** How often a view that is open asks for news; frames rarely come faster. */
export const REFRESH_MS = 30_000;
const EAGER_REFRESH_MS = 3000;
/** Enough replies to scrub back through a night without asking again. */
const CACHED_REPLIES = 200;
const TIMEOUT_MS = 30_000;

/** Sooner while a station waits for its first frame, or has frames in its queue. */
export function refreshFor(station: Pick<StationDetail, "latest" | "queuedFrames"> | undefined): number {
  return station && (station.latest === null || station.queuedFrames > 0) ? EAGER_REFRESH_MS : REFRESH_MS;
}

export interface Resource<T> {
  /** Kept when a later refresh fails. */
  data: T | undefined;
  /** Why the last request failed; the status is null when no reply came. */
  failure: { status: number | null; message: string } | null;
  retry(): void;
}

type Reply = { text: string; data: unknown };
const replies = new Map<string, Reply>();

async function request(path: string): Promise<Resource<unknown>["failure"]> {
  let status: number | null = null;
  try {
    const response = await fetch(path, { cache: "no-cache", signal: AbortSignal.timeout(TIMEOUT_MS) });
    status = response.status;
    if (!response.ok) return { status, message: `The server answered with status ${status}.` };
    const text = await response.text(), known = replies.get(path);
    // An unchanged reply keeps its identity, so that charts are not drawn again.
    const reply = known?.text === text ? known : { text, data: JSON.parse(text) };
    replies.delete(path);
    replies.set(path, reply);
    if (replies.size > CACHED_REPLIES) replies.delete(replies.keys().next().value!);
    return null;
  } catch {
    return { status, message: status === null ? "The server could not be reached." : "The reply could not be read." };
  }
}

/** The JSON at `path` (nothing for null), asked for again every `refresh` milliseconds while the page is visible. */
export function useJson<T>(path: string | null, refresh?: number | ((data: T | undefined) => number)): Resource<T> {
  const [outcome, setOutcome] = useState<{ path: string; data: unknown; failure: Resource<T>["failure"] }>();
  const [attempt, setAttempt] = useState(0);
  const current = outcome?.path === path ? outcome : undefined;
  const shown = (current?.data ?? (path === null ? undefined : replies.get(path)?.data)) as T | undefined;
  const refreshMs = typeof refresh === "function" ? refresh(shown) : refresh;
  useEffect(() => {
    if (path === null) return;
    let wanted = true, data = replies.get(path)?.data;
    const load = async () => {
      const failure = await request(path);
      data = replies.get(path)?.data ?? data;
      if (wanted) setOutcome({ path, data, failure });
    };
    const reload = () => refreshMs !== undefined && !document.hidden && load();
    load();
    const timer = refreshMs === undefined ? undefined : setInterval(reload, refreshMs);
    document.addEventListener("visibilitychange", reload);
    return () => {
      wanted = false;
      clearInterval(timer);
      document.removeEventListener("visibilitychange", reload);
    };
  }, [path, refreshMs, attempt]);
  return { data: shown, failure: current?.failure ?? null, retry: () => setAttempt(attempt + 1) };
}

/** The JSON at every one of `paths`, asked for again when `version` changes. */
export function useAllJson<T>(paths: string[], version: unknown): Resource<T[]> {
  const [outcome, setOutcome] = useState<{ key: string } & Omit<Resource<T[]>, "retry">>();
  const [attempt, setAttempt] = useState(0), key = paths.join();
  useEffect(() => {
    let wanted = true;
    const one = async (path: string) => ({ failure: await request(path), data: replies.get(path)?.data as T });
    Promise.all(paths.map(one)).then((all) => {
      const failure = all.find((each) => each.failure)?.failure ?? null, data = all.map((each) => each.data);
      if (wanted) setOutcome({ key, failure, data: data.every(Boolean) ? data : undefined });
    });
    return () => void (wanted = false);
  }, [key, version, attempt]);
  const current = outcome?.key === key ? outcome : undefined;
  return { data: current?.data, failure: current?.failure ?? null, retry: () => setAttempt(attempt + 1) };
}

/** The JSON at each of `paths`, asked for once: undefined until all have answered, and null for one that failed. */
export function useEachJson<T>(paths: string[]): (T | null | undefined)[] {
  const [known, setKnown] = useState(new Map<string, T | null>());
  useEffect(() => {
    let wanted = true;
    const one = async (path: string) => [path, await request(path) ? null : replies.get(path)!.data as T] as const;
    Promise.all(paths.filter((path) => !known.has(path)).map(one))
      .then((fetched) => wanted && setKnown(new Map([...known, ...fetched])));
    return () => void (wanted = false);
  }, [paths.join()]);
  return paths.map((path) => known.get(path));
}
