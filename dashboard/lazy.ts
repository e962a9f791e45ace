/** Parts of the page whose script is fetched when they are first shown. */
import { useEffect, useState } from "preact/hooks";
import type { Resource } from "./api.ts";

const loaded = new Map<() => Promise<unknown>, unknown>();

/** What `load` imports; nothing without one. `load` must be the same function at every call. */
export function useLazy<T>(load: (() => Promise<T>) | undefined): Resource<T> {
  const [outcome, setOutcome] = useState<{ load: unknown; failed: boolean }>();
  useEffect(() => {
    if (!load || loaded.has(load)) return;
    let wanted = true;
    load().then((part) => void loaded.set(load, part), () => {})
      .then(() => wanted && setOutcome({ load, failed: !loaded.has(load) }));
    return () => void (wanted = false);
  }, [load]);
  const message = "The server could not be reached, or has a newer page.";
  return {
    data: load && loaded.get(load) as T | undefined,
    failure: outcome?.failed && outcome.load === load ? { status: null, message } : null,
    // Browsers remember a failed import until the page is loaded again.
    retry: () => location.reload(),
  };
}
