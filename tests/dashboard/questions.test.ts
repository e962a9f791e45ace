import assert from "node:assert/strict";
import { test } from "node:test";
import { eyeSentence, stepDoubt } from "../../dashboard/plain-words.ts";
import { skyAnswer } from "../../dashboard/views/now/sky-answer.ts";
import { tonightAt, tonightInWords } from "../../dashboard/views/now/tonight.ts";
import { unknownSky } from "../../functions/api/sky-state.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { sunPlace } from "../../lib/sky/sun.ts";

const ALPS = { site: { latitudeDeg: 46.5, longitudeDeg: 8 }, timeZone: "Europe/Zurich" };
const NIGHT = "2025-01-28T23:00:00Z";

test("the eye's faintest star follows the darkness, and a doubtful step says so", () => {
  assert.match(eyeSentence({ brightness: 21.8, error: 0.1 }), /magnitude 6\.5\s±\s0\.5, about 70 times fainter/);
  assert.match(eyeSentence({ brightness: 18, error: 0.6 }), /magnitude 4\.0\s±\s0\.7, about 7 times/);
  assert.equal(stepDoubt({ brightness: 21.45, error: 0.1 }), null);
  assert.match(stepDoubt({ brightness: 21.45, error: 0.4 }), /Near town.*Pristine/);
  assert.match(stepDoubt({ brightness: 21.45, error: 0.1, nearV: false }), /rough guide/);
});

test("whether it is clear is told by the state while it lasts, in a visitor's words", () => {
  const frame = { status: "solved", cloudFraction: 0.02, sunAltitudeDeg: -60, moonAltitudeDeg: 30 };
  const times = { frameTime: NIGHT, since: "2025-01-28T21:30:00Z", validUntil: "2025-01-28T23:10:00Z" };
  const clear = { ...times, sky: "clear", code: "clear", safe: true, cloudFraction: 0.02, cloudFractionError: 0.01 };
  const told = (state, conditions = frame, now = NIGHT) => {
    const { answer, says, forRoofs } = skyAnswer(state, conditions, ALPS, Date.parse(now));
    return [answer, says, forRoofs].join(" | ");
  };
  assert.match(told(clear), /^Yes, clear and moonlit \| Cloud covers 2 ± 1 %.*since 22:30\. \| Safe/);
  assert.match(told({ ...clear, sky: "cloudy", safe: false, cloudFraction: 0.98 }), /^No, overcast.*Not safe/);
  assert.match(told(clear, frame, "2025-01-29T02:00Z"), /^Not known.*3 hours ago.*clear and moonlit\. \| Not safe/);
  assert.match(told(clear, frame, "2025-01-29T11:00Z"), /^It is daytime.*Not safe/);
  assert.match(told(null), /does not answer\. \| Not safe/);

  const starless = { ...frame, status: "unsolved", cloudFraction: null };
  assert.match(told({ ...unknownSky("unmeasured", ""), ...times }, starless), /^Probably overcast/);
  assert.match(told({ ...unknownSky("dome", "dew takes light"), ...times }), /^Hard to say \| Dew takes light/);
});

test("tonight's dark hours begin and end with the Sun 18° down, and their best part has no Moon", () => {
  const nowMs = Date.parse("2025-02-03T14:00Z"), night = tonightAt(ALPS.site, nowMs), [best] = night.moonless;
  for (const timeMs of [night.dark.from, night.dark.to]) {
    assert.ok(Math.abs(sunPlace(timeMs, ALPS.site).altitudeDeg + 18) < 0.05);
  }
  assert.ok(Math.abs(moonPlace(best.from, ALPS.site).altitudeDeg + 0.83) < 0.05 && best.to === night.dark.to);
  const { answer, says } = tonightInWords(night, ALPS.timeZone, nowMs);
  assert.match(`${answer} ${says}`, /^From 19:1\d to 06:0\d The Moon, 3\d\s% lit, is down from 00:0\d to 06:0\d/);
});

test("tonight is the night under way until dawn, at any latitude and across the date line", () => {
  const told = (latitudeDeg, now, longitudeDeg = 8) => {
    const nowMs = Date.parse(now), night = tonightAt({ latitudeDeg, longitudeDeg }, nowMs);
    return Object.values(tonightInWords(night, "UTC", nowMs)).join(" | ");
  };
  assert.match(told(46.5, "2025-01-29T03:00Z"), /^Now, until 05:1\d \| The Moon is down all/);
  assert.match(told(46.5, "2025-01-29T05:30Z"), /^From 18:\d\d to 05:1\d/);
  assert.match(told(46.5, "2025-01-13T15:00Z"), /^From .*, but moonlit \| The Moon, 100\s% lit/);
  assert.match(
    told(55, "2025-06-21T12:00Z"),
    /^Never fully dark.*brighter stars show from 21:\d\d.*darkest at about 23:2/,
  );
  assert.match(told(63, "2025-06-21T12:00Z"), /^Never fully dark.*Hardly a star/);
  assert.match(told(78, "2025-06-21T12:00Z"), /^Not at all/);
  assert.match(told(-90, "2025-06-21T12:00Z"), /^Round the clock/);
  for (const longitudeDeg of [-180, 180]) assert.match(told(-17, "2025-01-29T12:00Z", longitudeDeg), /^Now, until 16:/);
});
