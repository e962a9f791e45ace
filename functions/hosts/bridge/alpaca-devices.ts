/** The members of the two ASCOM devices: SafetyMonitor 3 and ObservingConditions 2. */
import project from "../../../deno.json" with { type: "json" };
import { round } from "../../../lib/math/statistics.ts";
import { parseDecimal } from "../../../lib/text/number.ts";
import type { SkyState } from "../../api/sky-state.ts";
import type { Feed } from "./follower.ts";

const NOT_IMPLEMENTED = 1024;
const INVALID_VALUE = 1025;
/** The one error on which NINA forgets a sensor's old value and yet goes on asking. */
const VALUE_NOT_SET = 1026;
const ACTION_NOT_IMPLEMENTED = 1036;
/** Clients choose a new ID at every start, and many never disconnect. */
const MOST_CLIENTS = 1000;

/** Answered with status 200. Even then a GET has a value of its type. */
export class DeviceError extends Error {
  constructor(readonly number: number, message: string, readonly value: number | string = 0) {
    super(message);
  }
}

/** Answered with status 400. */
export class BadRequest extends Error {}

interface Call {
  clientId: number;
  /** Throws a `BadRequest` if the parameter is missing. */
  parameter(name: string): string;
}

type Members = Record<string, (call: Call) => unknown>;

export interface Device {
  type: "SafetyMonitor" | "ObservingConditions";
  name: string;
  GET: Members;
  PUT: Members;
}

interface Sensor {
  description: string;
  read(state: SkyState): number | null;
}

/** A fisheye's star width is not seeing, so StarFWHM is among those left out. */
const SENSORS: Record<string, Sensor | null> = {
  CloudCover: {
    description: "Percent of the sky within 70° of the zenith whose stars are dimmed by more than 0.5 mag",
    read: ({ cloudFraction }) => cloudFraction === null ? null : round(100 * cloudFraction, 1),
  },
  SkyQuality: {
    description: "Magnitudes per square arcsecond within 10° of the zenith, calibrated on the stars",
    read: ({ zenithBrightness }) => zenithBrightness,
  },
  DewPoint: null,
  Humidity: null,
  Pressure: null,
  RainRate: null,
  SkyBrightness: null,
  SkyTemperature: null,
  StarFWHM: null,
  Temperature: null,
  WindDirection: null,
  WindGust: null,
  WindSpeed: null,
};

function refuse(number: number, message: string): never {
  throw new DeviceError(number, message);
}

/** `blank` is the value that goes with an error. */
function sensorNamed(name: string, blank: number | string = 0): Sensor {
  const known = Object.keys(SENSORS).find((other) => other.toLowerCase() === name.toLowerCase());
  if (!known) throw new DeviceError(INVALID_VALUE, "SensorName is not a sensor of ObservingConditions", blank);
  const sensor = SENSORS[known];
  if (!sensor) throw new DeviceError(NOT_IMPLEMENTED, `an all-sky camera does not measure ${known}`, blank);
  return sensor;
}

/** Each client has its own `Connected`, so that none can disconnect another. No reading depends on it. */
function connectionMembers(): Pick<Device, "GET" | "PUT"> {
  const clients = new Set<number>();
  function setConnected(clientId: number, connected: boolean): void {
    clients.delete(clientId);
    if (connected) clients.add(clientId);
    if (clients.size > MOST_CLIENTS) clients.delete(clients.values().next().value!);
  }
  return {
    GET: { connected: ({ clientId }) => clients.has(clientId), connecting: () => false },
    PUT: {
      connect: ({ clientId }) => setConnected(clientId, true),
      disconnect: ({ clientId }) => setConnected(clientId, false),
      connected({ clientId, parameter }) {
        const word = parameter("Connected").toLowerCase();
        if (word !== "true" && word !== "false") throw new BadRequest("Connected is true or false");
        setConnected(clientId, word === "true");
      },
    },
  };
}

interface DeviceParts extends Device {
  interfaceVersion: number;
  description: string;
  /** Those that have a value now. */
  operational(): [name: string, value: unknown][];
}

function withCommonMembers({ type, name, interfaceVersion, description, operational, ...own }: DeviceParts): Device {
  const connection = connectionMembers();
  const noCommands = () => refuse(NOT_IMPLEMENTED, "the device takes no commands");
  return {
    type,
    name,
    GET: {
      ...connection.GET,
      name: () => name,
      description: () => description,
      driverinfo: () => `Skygauge ${project.version}: a calibrated all-sky camera. It senses neither rain nor wind.`,
      driverversion: () => project.version.split(".").slice(0, 2).join("."),
      interfaceversion: () => interfaceVersion,
      supportedactions: () => [],
      devicestate: () =>
        [...operational(), ["TimeStamp", new Date().toISOString()]].map(([Name, Value]) => ({ Name, Value })),
      ...own.GET,
    },
    PUT: {
      ...connection.PUT,
      action: () => refuse(ACTION_NOT_IMPLEMENTED, "the device has no actions"),
      commandblind: noCommands,
      commandbool: noCommands,
      commandstring: noCommands,
      ...own.PUT,
    },
  };
}

function safetyMonitor(feed: Feed): Device {
  return withCommonMembers({
    type: "SafetyMonitor",
    name: `Skygauge ${feed.station} clear sky`,
    interfaceVersion: 3,
    description: "Safe while an all-sky camera sees a clear night sky",
    operational: () => [["IsSafe", feed.state().safe]],
    GET: { issafe: () => feed.state().safe },
    PUT: {},
  });
}

function observingConditions(feed: Feed): Device {
  const readings = Object.keys(SENSORS).map((name) => [name.toLowerCase(), () => {
    const state = feed.state();
    return sensorNamed(name).read(state) ?? refuse(VALUE_NOT_SET, `${name} has no value now; ${state.reason}`);
  }]);
  return withCommonMembers({
    type: "ObservingConditions",
    name: `Skygauge ${feed.station} conditions`,
    interfaceVersion: 2,
    description: "Cloud and sky brightness from an all-sky camera",
    operational: () =>
      Object.entries(SENSORS).map(([name, sensor]): [string, unknown] => [name, sensor?.read(feed.state()) ?? null])
        .filter(([, value]) => value !== null),
    GET: {
      ...Object.fromEntries(readings),
      averageperiod: () => 0,
      sensordescription: ({ parameter }) => sensorNamed(parameter("SensorName"), "").description,
      timesincelastupdate({ parameter }) {
        if (parameter("SensorName") !== "") sensorNamed(parameter("SensorName"));
        const { frameTime } = feed.state();
        return frameTime === null ? -1 : Math.max(0, (Date.now() - Date.parse(frameTime)) / 1000);
      },
    },
    PUT: {
      // The state is at most two seconds old already.
      refresh() {},
      averageperiod({ parameter }) {
        const hours = parseDecimal(parameter("AveragePeriod"));
        if (hours === null) throw new BadRequest("AveragePeriod is a number of hours");
        if (hours !== 0) refuse(INVALID_VALUE, "values are those of one frame, so AveragePeriod can only be 0");
      },
    },
  });
}

export const alpacaDevices = (feed: Feed): Device[] => [safetyMonitor(feed), observingConditions(feed)];
