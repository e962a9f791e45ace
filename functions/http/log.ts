/** One line for each request and job. No caller passes a header, a query or a URL, which may hold secrets. */
export type Log = (line: string) => void;

export const silent: Log = () => {};

/** Text that cannot break a line or steer a terminal. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");

export const logToConsole: Log = (line) => console.error(`${new Date().toISOString()} ${oneLine(line)}`);

export function messageOf(error: unknown): string {
  return oneLine(error instanceof Error ? error.message || error.name : String(error));
}
