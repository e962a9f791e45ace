/** What the public is told of a station's survey. All that could give a hidden position away is taken out here. */
import type { SkyComposite, SkySummary } from "../../../lib/survey/schema.ts";
import type { Survey } from "../../../lib/survey/survey.ts";
import { viewOf } from "../../../lib/survey/view.ts";
import { previewKey } from "../../store/blob-keys.ts";
import type { Store } from "../../store/store.ts";
import { hideInMap, hideInModel, roughSite } from "../privacy.ts";
import type { Station } from "../stations.ts";
import { stationSurvey, storedResult } from "./station-survey.ts";

function withoutDomes<Sky extends SkySummary>(sky: Sky): Sky {
  return {
    ...sky,
    domes: null,
    domesReason: "this station hides its position, which their directions would give away",
  };
}

function withoutHorizon({ map, horizon, ...rest }: SkyComposite): SkyComposite {
  return {
    ...withoutDomes(rest),
    map: hideInMap(map),
    horizon: { ...horizon, brightness: horizon.brightness.map(() => null) },
  };
}

export function publicSurvey(store: Store, station: Station): Survey {
  const own = stationSurvey(store, station);
  if (!station.hidePosition) return own;
  const skyOnlyKey = (frame: string) => previewKey(station.id, frame, true);
  async function withPreview<Item extends { frame: string }>(items: Item[]): Promise<Item[]> {
    const present = await Promise.all(items.map(({ frame }) => store.blobs.has(skyOnlyKey(frame))));
    return items.filter((_, i) => present[i]);
  }
  return {
    variables: own.variables,
    // A star's airmass at a known time is a sextant reading.
    points: async (hip, month) => (await own.points(hip, month)).map((point) => ({ ...point, airmass: null })),
    skies: async () => (await own.skies()).map(withoutDomes),
    sky: (period) => own.sky(period).then((sky) => sky && withoutHorizon(sky)),
    panoramaFrames: async () => withPreview(await own.panoramaFrames()),
    newSources: own.newSources,
    newSource: (id) =>
      own.newSource(id).then(async (source) => source && { ...source, cutOuts: await withPreview(source.cutOuts) }),
    async view(frame) {
      const result = await storedResult(store, station.id, frame), preview = await store.blobs.get(skyOnlyKey(frame));
      const view = result && preview && await viewOf(result, preview);
      return view && { ...view, model: hideInModel(view.model, roughSite(station.site))! };
    },
  };
}
