import assert from "node:assert/strict";
import { test } from "node:test";
import { whyFramesStopped } from "../../dashboard/components/stoppage.tsx";

const NOW_MS = Date.parse("2025-01-28T23:00Z");
const ago = (minutes) => new Date(NOW_MS - 60_000 * minutes).toISOString();
const agent = { reported: ago(1), lastCapture: ago(180), lastError: null };
const why = (changes) =>
  whyFramesStopped(
    { storeTrouble: null, latest: { time: ago(180) }, agent, failures: [], queuedFrames: 0, ...changes },
    NOW_MS,
  );

test("the page says why frames have stopped, and nothing while they come", () => {
  const lastError = { time: ago(170), message: "camera: no camera found" }, current = { latest: { time: ago(5) } };
  assert.match(why({ ...current, storeTrouble: "the server's disk is full" }), /disk is full/);
  assert.match(why({ failures: [{ time: ago(2), reason: "it is dated in the future" }] }), /cannot be used.*future/);
  assert.match(why({ queuedFrames: 30 }), /yet to measure 30 frames/);
  assert.match(why({ agent: { ...agent, reported: ago(175) } }), /last heard from/);
  assert.match(why({ agent: { ...agent, lastError } }), /no camera found/);
  assert.match(why({ agent: { ...agent, lastError: { ...lastError, time: ago(900) } } }), /camera gives it none/);
  assert.equal(why({ ...current, agent: { ...agent, lastError } }), null);
  assert.equal(why({ agent: null }), null);
});
