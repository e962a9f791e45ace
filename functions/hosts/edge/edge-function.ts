/** Makes an app into a standard `fetch` handler over the shared store, with all its settings from the environment. */
import "./globals.ts";
import { type Settings, settingsFrom } from "../../api/settings.ts";
import { type Log, logToConsole as log } from "../../http/log.ts";
import { type App, createBaseApp } from "../../http/routes.ts";
import type { Page } from "../../read/app.ts";
import { sharedOptionsFrom } from "../../store/shared-options.ts";
import { openSharedStore } from "../../store/shared-store.ts";
import type { Store } from "../../store/store.ts";

/** Supabase leaves the function's name at the head of the path. */
const FUNCTION_NAME = /^\/skygauge(-[\w-]+)?(?=\/|$)/;
/** A platform starts as many instances as it likes, and they share the database's limit. */
const USUAL_CONNECTIONS = "4";

export interface EdgeFunction {
  fetch(request: Request): Promise<Response>;
}

type AppFactory = (options: { store: Store; settings: Settings; log: Log }) => App;

async function openApp(createApp: AppFactory): Promise<App> {
  const env = { SKYGAUGE_DATABASE_CONNECTIONS: USUAL_CONNECTIONS, ...Deno.env.toObject() };
  const settings = settingsFrom(env), shared = sharedOptionsFrom(env);
  if (!shared) throw new Error("DATABASE_URL is not set: an edge function keeps its data in PostgreSQL and S3");
  return createApp({ store: await openSharedStore(shared, { create: false }), settings, log });
}

/** Answers as any app does when its store fails: the cause goes to the log, and the sender is asked to come back. */
function failingApp(error: unknown): App {
  return createBaseApp(log, (app) => app.all("*", () => Promise.reject(error)));
}

function withoutFunctionName(request: Request): Request {
  const url = new URL(request.url);
  if (!FUNCTION_NAME.test(url.pathname)) return request;
  url.pathname = url.pathname.replace(FUNCTION_NAME, "");
  return new Request(url, request);
}

/** The store is opened by the first request, and by the next one if that failed. */
export function edgeFunction(createApp: AppFactory): EdgeFunction {
  let opened: Promise<App> | undefined;
  return {
    async fetch(request) {
      opened ??= openApp(createApp).catch((error) => {
        opened = undefined;
        return failingApp(error);
      });
      return (await opened).fetch(withoutFunctionName(request));
    },
  };
}

/** For the entries that cli/bundle.ts writes. The page's files are served without opening the store. */
export function withPage(api: EdgeFunction, page: Page): EdgeFunction {
  return {
    async fetch(original) {
      const request = withoutFunctionName(original);
      return await page(request) ?? api.fetch(request);
    },
  };
}
