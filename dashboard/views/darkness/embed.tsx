/** The badge and the card, with the HTML that puts them on another site. */
import { CARD_SIZE_PX, recordPaths } from "../../../functions/api/record-paths.ts";
import { Panel } from "../../components/panel.tsx";
import { stationLink } from "../../router.ts";

function Snippet({ label, code }: { label: string; code: string }) {
  return (
    <input
      type="text"
      readOnly
      aria-label={label}
      value={code}
      onFocus={(event) => event.currentTarget.select()}
    />
  );
}

export function Embed({ stationId }: { stationId: string }) {
  const whole = (path: string) => new URL(path, location.href).href, { width, height } = CARD_SIZE_PX;
  const badge = recordPaths.badge(stationId), card = recordPaths.card(stationId), title = "How dark our night sky is";
  return (
    <Panel title="Show it on your own site" note="Copy a line into your page. Both keep themselves up to date.">
      <div class="embed">
        <div class="picture">
          <img src={badge} height={20} alt="The badge" />
        </div>
        <Snippet
          label="HTML for the badge"
          code={`<a href="${whole(stationLink(stationId, "darkness"))}"><img src="${whole(badge)}" alt="${title}"></a>`}
        />
        <a href={card}>A small card</a>
        <Snippet
          label="HTML for the card"
          code={`<iframe src="${
            whole(card)
          }" title="${title}" width="${width}" height="${height}" style="border:0"></iframe>`}
        />
      </div>
    </Panel>
  );
}
