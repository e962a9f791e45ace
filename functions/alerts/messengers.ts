/** The request that carries a message to each kind of destination. No user's text goes into a header. */
import { Webhook } from "standardwebhooks";
import type { AlertKind, AlertMessage } from "../api/alerts.ts";
import type { AlertRow } from "../store/alert-tables.ts";

/** Discord's message flags. */
const SUPPRESS_EMBEDS = 1 << 2;
const SUPPRESS_NOTIFICATIONS = 1 << 12;

const NTFY_TOPIC = /\/([-\w]{1,64})\/?$/;
const TELEGRAM_BOT = /^(.*\/bot\d+(:|%3A)[-\w]+)(\/sendMessage)?\/?$/i;

const KNOWN_HOSTS: [RegExp, AlertKind][] = [
  [/^ntfy\./, "ntfy"],
  [/(^|\.)discord(app)?\.com$/, "discord"],
  [/^hooks\.slack\.com$/, "slack"],
  [/^api\.telegram\.org$/, "telegram"],
];

/** Checks an address, and tells its kind from the host if none is given. No error quotes the address. */
export function parseDestination(text: string, given?: AlertKind): Pick<AlertRow, "kind" | "url"> {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) throw new Error("the address must begin with https:// or http://");
  const kind = given ?? KNOWN_HOSTS.find(([host]) => host.test(url.hostname))?.[1] ?? "webhook";
  if (/%(?![\da-f]{2})/i.test(`${url.username}:${url.password}`)) throw new Error("write a % in a password as %25");
  if (kind === "ntfy" && !NTFY_TOPIC.test(url.pathname)) {
    throw new Error("an ntfy address ends in its topic, of up to 64 letters, digits, - and _: https://ntfy.sh/TOPIC");
  }
  if (kind === "telegram" && !(TELEGRAM_BOT.test(url.pathname) && url.searchParams.get("chat_id"))) {
    throw new Error("a Telegram address is https://api.telegram.org/botTOKEN/sendMessage?chat_id=CHAT");
  }
  return { kind, url: url.href };
}

/** The morning's summary should wake nobody. */
const isQuiet = ({ type }: AlertMessage): boolean => type === "night.summary";

const escapeMarkdown = (text: string): string => text.replace(/[\\*_~`|<>[\]#@]/g, "\\$&");
const escapeSlack = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Each gives the body, and changes `url` to where that is posted. */
const BODIES: Record<AlertKind, (message: AlertMessage, url: URL) => object> = {
  webhook: ({ type, timestamp, title, text, data }) => ({ type, timestamp, data: { ...data, title, text } }),
  ntfy(message, url) {
    const [, topic] = NTFY_TOPIC.exec(url.pathname)!;
    url.pathname = url.pathname.replace(NTFY_TOPIC, "/");
    const priority = isQuiet(message) ? 2 : message.type === "sky.cloudy" ? 4 : 3;
    return { topic, title: message.title, message: message.text, priority };
  },
  discord(message, url) {
    // Without it, a message that was not saved is answered like one that was.
    url.searchParams.set("wait", "true");
    return {
      content: `**${escapeMarkdown(message.title)}**\n${escapeMarkdown(message.text)}`,
      allowed_mentions: { parse: [] },
      flags: SUPPRESS_EMBEDS | (isQuiet(message) ? SUPPRESS_NOTIFICATIONS : 0),
    };
  },
  slack: ({ title, text }) => ({ text: escapeSlack(`${title}\n${text}`), mrkdwn: false }),
  telegram(message, url) {
    const chat = Object.fromEntries(url.searchParams);
    url.pathname = url.pathname.replace(TELEGRAM_BOT, "$1/sendMessage");
    url.search = "";
    return { ...chat, text: `${message.title}\n${message.text}`, disable_notification: isQuiet(message) };
  },
};

export function requestFor({ kind, url: address, secret }: AlertRow, message: AlertMessage): Request {
  const url = new URL(address);
  const body = JSON.stringify(BODIES[kind](message, url));
  const headers = new Headers({ "Content-Type": "application/json" });
  if (url.username || url.password) {
    // Byte by byte, as the URL has them encoded.
    const pair = `${url.username}:${url.password}`
      .replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    headers.set("Authorization", `Basic ${btoa(pair)}`);
    url.username = url.password = "";
  }
  if (secret) {
    const now = new Date();
    headers.set("webhook-id", message.id);
    headers.set("webhook-timestamp", String(Math.floor(now.getTime() / 1000)));
    headers.set("webhook-signature", new Webhook(secret).sign(message.id, now, body));
  }
  return new Request(url, { method: "POST", headers, body, redirect: "manual" });
}
