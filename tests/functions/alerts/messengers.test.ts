/** Each mock refuses what its service's documents say that the service refuses. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { parseDestination } from "../../../functions/alerts/messengers.ts";
import { send } from "../../../functions/alerts/send.ts";
import { messageFor, TEST_NEWS } from "../../../functions/alerts/wording.ts";
import { newWebhookSecret } from "../../../functions/http/secrets.ts";
import { type Received, receiver } from "../../support/receiver.ts";

const NAME = "星空 <!channel> @everyone & *bold* [a](b)\r\nX-Header: 1";
const message = messageFor({ publicId: "alps", name: NAME }, TEST_NEWS, Date.now());

const MOCKS = {
  ntfy: ({ url }, { topic, message, priority }) =>
    url.pathname === "/ntfy/" && /^[-\w]{1,64}$/.test(topic) && message.length <= 4096 && priority >= 1 &&
    priority <= 5,
  discord: ({ url }, { content }) => url.pathname === "/api/webhooks/1/token" && content.length <= 2000,
  slack: ({ url }, { text }) => url.pathname === "/services/T/B/X" && text.length > 0,
  telegram: ({ url }, { chat_id, text }) =>
    url.pathname === "/bot123:AB-c/sendMessage" && chat_id && text.length <= 4096,
  webhook: (_, { type, timestamp, data }) => /^[\w.]+$/.test(type) && Date.parse(timestamp) > 0 && data,
};

async function deliver(t, kind, address: (origin: string) => string, secret = null): Promise<Received & { body }> {
  const mock = receiver(t, (one) => {
    const isValid = one.headers.get("Content-Type") === "application/json" && MOCKS[kind](one, JSON.parse(one.text));
    return new Response("{}", { status: isValid ? 200 : 400 });
  });
  assert.equal(await send({ ...parseDestination(address(mock.url), kind), secret }, message), null);
  return { ...mock.received[0], body: JSON.parse(mock.received[0].text) };
}

test("ntfy gets JSON at its root, with the password as a header", async (t) => {
  const { body, headers } = await deliver(t, "ntfy", (origin) => `${origin.replace("//", "//me:p%40ss@")}/ntfy/my-sky`);
  assert.deepEqual([body.topic, body.title], ["my-sky", `${NAME.replace("\r\n", " ")}: alerts work`]);
  assert.equal(headers.get("Authorization"), `Basic ${btoa("me:p@ss")}`);
});

test("Discord gets no mention and no markup from a name", async (t) => {
  const { body, url } = await deliver(t, "discord", (origin) => `${origin}/api/webhooks/1/token?thread_id=7`);
  assert.deepEqual([url.search, body.allowed_mentions], ["?thread_id=7&wait=true", { parse: [] }]);
  assert.ok(body.content.includes(String.raw`\<!channel\> \@everyone & \*bold\* \[a\](b)`), body.content);
});

test("Slack gets its three characters escaped", async (t) => {
  const { body } = await deliver(t, "slack", (origin) => `${origin}/services/T/B/X`);
  assert.ok(body.text.includes("&lt;!channel&gt; @everyone &amp;") && body.mrkdwn === false);
});

test("Telegram gets plain text for its chat", async (t) => {
  for (const method of ["", "/sendMessage"]) {
    const { body } = await deliver(t, "telegram", (origin) => `${origin}/bot123:AB-c${method}?chat_id=-100`);
    assert.deepEqual([body.chat_id, body.parse_mode, body.text.split("\n").length], ["-100", undefined, 2]);
  }
});

test("a webhook's message verifies with its secret and no other", async (t) => {
  const secret = newWebhookSecret();
  const { text, headers } = await deliver(t, "webhook", (origin) => origin, secret);
  assert.equal(new Webhook(secret).verify(text, Object.fromEntries(headers)).data.name, NAME);
  assert.throws(() => new Webhook(newWebhookSecret()).verify(text, Object.fromEntries(headers)));
});

test("the wait that a service asks for is read in each one's form", async (t) => {
  const mock = receiver(t);
  const waits = [];
  for (
    const [body, headers] of [[{ retry_after: 1.5 }], [{ parameters: { retry_after: 7 } }], [{}, {
      "Retry-After": "30",
    }], [{}]]
  ) {
    mock.answer = () => Response.json(body, { status: 429, headers });
    waits.push((await send({ kind: "slack", url: mock.url }, message))!.retryAfterS);
  }
  assert.deepEqual(waits, [1.5, 7, 30, undefined]);
});

test("an address tells its kind, and a bad one is refused without being quoted", () => {
  const addresses = {
    ntfy: "https://ntfy.sh/topic",
    discord: "https://discord.com/api/webhooks/1/x",
    slack: "https://hooks.slack.com/services/a/b/c",
    telegram: "https://api.telegram.org/bot1:x/sendMessage?chat_id=2",
    webhook: "https://notdiscord.com/hook",
  };
  assert.deepEqual(Object.values(addresses).map((url) => parseDestination(url).kind), Object.keys(addresses));
  for (const url of ["s3cr3t", "file:///s3cr3t", "https://ntfy.sh/s3cr3t!", "https://api.telegram.org/bot1:s3cr3t"]) {
    assert.throws(() => parseDestination(url), ({ message }) => /address/.test(message) && !/s3cr3t/.test(message));
  }
});
