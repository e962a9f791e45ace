import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import test from "node:test";
import { parseMeterLog } from "../../lib/meter/log.ts";
import { skyglowLog, ZONE } from "../support/meter-logs.ts";

const READINGS = [
  { timeMs: Date.parse("2025-01-28T21:00:00Z"), mag: 21.3 },
  { timeMs: Date.parse("2025-01-28T23:05:00Z"), mag: 20.95 },
];
const parse = (text, options = {}) => parseMeterLog(Buffer.from(text), { stationZone: ZONE, ...options });
const readings = (text, options = {}) => parse(text, options).readings.map(({ timeMs, mag }) => ({ timeMs, mag }));

test("each maker's log gives its readings, its meter and its field", () => {
  for (
    const [maker, device, fieldDeg] of [["unihedron", "SQM-LU-DL", null], ["pysqm", "SQM-LE", 20], [
      "tess",
      "TESS-W",
      17,
    ]]
  ) {
    const text = skyglowLog(READINGS, maker), log = parse(text);
    assert.deepEqual([readings(text), log.device, log.fieldDeg, log.warnings], [READINGS, device, fieldDeg, []]);
  }
});

test("a skyglow log survives Windows, a spreadsheet, a power cut and being joined to another", () => {
  const text = skyglowLog(READINGS, "pysqm");
  const saved = {
    utf16: Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    decimalCommas: text.replace(/(;\d+)\.(\d+)(?=;|\n)/g, "$1,$2"),
    commas: text.replace(/^#.*,.*$/gm, '"$&",,,').replaceAll(";", ","),
    tabs: text.replaceAll(";", "\t"),
    zeros: `${text}\0\0\0\0`,
    joined: skyglowLog(READINGS.slice(0, 1), "tess") + skyglowLog(READINGS.slice(1), "unihedron"),
  };
  for (const [how, content] of Object.entries(saved)) assert.deepEqual(readings(content), READINGS, how);
  const cut = parse(`${text}2025-01-28T23:10:00.000;2025-01-29T00:10:00.000;18.2`);
  assert.deepEqual([cut.readings.length, cut.warnings], [2, ["line 13 could not be read"]]);
});

test("plain tables are read with any usual time, and local times in the station's zone", () => {
  const tables = [
    "time,mag\n2025-01-28 22:00,21.3\n2025-01-29 00:05,20.95",
    "2025-01-28T21:00:00Z,21.3\n2025-01-29T00:05:00+01:00,20.95",
    "time temp mag\n2025-01-28 22:00 19 21.3\n2025-01-29 00:05 19 20.95",
    "SQM,Time,Date\n21.3,22:00,2025-01-28\n20.95,00:05,2025-01-29",
    "2025-01-28 22:00:00 21.3\n2025-01-29 00:05:00 20.95",
    "SQM readings, by date\n\nDatum;Uhrzeit;Temp;SQM\n28.01.2025;22:00;3,5;21,3\n29.01.2025;00:05;3,1;20,95\n;;;",
    'Date/Time,Temp (C),"Brightness (mag/arcsec², V)"\n1/28/2025 10:00 PM,19,21.30m\n1/29/2025 12:05 AM,19,20.95m',
    "Year/Month/Day,Hour/Minute/Second,MPSAS,NELM\n2025/01/28,22:00:00,21.3,6.3\n2025/01/29,00:05:00,20.95,6.1",
    "name,tamb,mag,tstamp\nstars1,19,21.3,1738098000\nstars1,19,20.95,1738105500",
    "time_utc,mag_error,mag\n28-Jan-25 21:00,0.1,21.3\n28-Jan-25 22:00,0.1,NaN\n28-Jan-25 23:05,0.1,20.95",
    "Time (UTC+2)\tMSAS\nJan 28, 2025 23:00\t21.3\nJan 29, 2025 01:05\t20.95\nJan 29, 2025 01:10\t99.99",
  ];
  for (const table of tables) assert.deepEqual(readings(table), READINGS, table);
  assert.deepEqual(readings("time,mag\n2025-01-28 14:00,21.3", { timeZone: "America/Denver" }), [READINGS[0]]);
});

test("the hour that autumn repeats is read twice, in order", () => {
  const log = `time,mag\n${["02:10", "02:50", "02:10", "02:50"].map((time) => `2025-10-26 ${time},21\n`).join("")}`;
  assert.deepEqual(readings(log).map(({ timeMs }) => new Date(timeMs).toISOString().slice(11, 16)), [
    "00:10",
    "00:50",
    "01:10",
    "01:50",
  ]);
});

test("what is ambiguous or no log is refused with its cause, and a flag settles it", () => {
  const dates = "time,mag\n01/02/2025 22:00,21.3", unnamed = "time,a,b\n2025-01-28 22:00,19,21.3";
  assert.throws(() => parse(dates), /"01\/02\/2025 22:00".*--dates/);
  assert.equal(readings(dates, { dateOrder: "mdy" })[0].timeMs, Date.parse("2025-01-02T21:00Z"));
  assert.throws(() => parse(unnamed), /--column/);
  for (const column of ["B", "3"]) assert.deepEqual(readings(unnamed, { column }), [READINGS[0]]);
  assert.throws(() => parse(unnamed, { column: "c" }), /no column "c"/);
  assert.throws(() => parse("time,temperature\n2025-01-28 22:00,19.5"), /--column/);
  assert.throws(() => parse("time,mag\n2025-01-28 22:00,21,3"), /line 2 has more values/);
  assert.throws(() => parse(""), /no reading/);
  assert.throws(() => parse("time,mag\n22:00,21.3"), /line 2 has no date and time/);
  assert.throws(() => parse("PK\x03\x04 1"), /workbook/);
  assert.match(parse(skyglowLog(READINGS, "tess").replace("0., 0.", "(180, 45)")).warnings[0], /--altitude/);
});
