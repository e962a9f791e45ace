/** The MQTT topics and payloads, and the one message that declares them to Home Assistant as a device. */
import project from "../../../deno.json" with { type: "json" };
import { round } from "../../../lib/math/statistics.ts";
import { SKY_WORDS, type SkyState } from "../../api/sky-state.ts";

/** An unchanged state is repeated this often, and Home Assistant drops it after three have been missed. */
export const REPEAT_S = 30;
/** Of any state in Home Assistant. */
const LONGEST_TEXT = 255;

export const BIRTH_TOPIC = "homeassistant/status";

export function topicsOf(station: string): Record<"state" | "picture" | "availability" | "config", string> {
  return {
    state: `skygauge/${station}/state`,
    picture: `skygauge/${station}/image`,
    availability: `skygauge/${station}/availability`,
    config: `homeassistant/device/skygauge_${station}/config`,
  };
}

/** It always has every key: where a template fails, Home Assistant keeps the old value. */
export function statePayload(state: SkyState): string {
  const cloudPercent = state.cloudFraction === null ? null : round(100 * state.cloudFraction, 1);
  return JSON.stringify({ ...state, reason: state.reason.slice(0, LONGEST_TEXT), cloudPercent });
}

export function configPayload(station: string, name: string): string {
  const topics = topicsOf(station);
  const deviceId = `skygauge_${station}`;
  const sensor = (name: string, value: string) => ({
    platform: "sensor",
    name,
    state_topic: topics.state,
    value_template: `{{ ${value} }}`,
    expire_after: 3 * REPEAT_S,
  });
  const measurement = (unit: string, decimals: number) => ({
    unit_of_measurement: unit,
    state_class: "measurement",
    suggested_display_precision: decimals,
  });
  const components = {
    // In this class, on means unsafe.
    safety: {
      ...sensor("Safety", "'OFF' if value_json.safe else 'ON'"),
      platform: "binary_sensor",
      device_class: "safety",
    },
    sky: { ...sensor("Sky", "value_json.sky"), device_class: "enum", options: SKY_WORDS },
    reason: sensor("Reason", "value_json.reason"),
    cloud: { ...sensor("Cloud", "value_json.cloudPercent"), ...measurement("%", 0) },
    brightness: { ...sensor("Zenith brightness", "value_json.zenithBrightness"), ...measurement("mag/arcsec²", 2) },
    extinction: { ...sensor("Extinction", "value_json.extinction"), ...measurement("mag/airmass", 2) },
    last_frame: { ...sensor("Last frame", "value_json.frameTime"), device_class: "timestamp" },
    picture: { platform: "image", name: "Picture", image_topic: topics.picture, content_type: "image/jpeg" },
  };
  return JSON.stringify({
    device: { identifiers: [deviceId], name, manufacturer: "Skygauge", model: "All-sky camera" },
    origin: { name: "Skygauge", sw_version: project.version },
    availability_topic: topics.availability,
    components: Object.fromEntries(
      Object.entries(components).map(([key, component]) => [key, { ...component, unique_id: `${deviceId}_${key}` }]),
    ),
  });
}
