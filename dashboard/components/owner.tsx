/** The owner's logo and link. */
import type { StationDetail } from "../../functions/api/read.ts";

/** The link says where it leads. A page may be given any JSON, so the scheme is checked here too. */
export function OwnerLink({ link }: Pick<StationDetail, "link">) {
  const host = /^https?:\/\/(?:www\.)?([^/?#@\\]+)(?:[/?#]|$)/.exec(link ?? "")?.[1];
  return host
    ? (
      <>
        {" · "}
        <a href={link!} rel="noreferrer nofollow">{host}</a>
      </>
    )
    : null;
}

export function OwnerLogo({ logo }: Pick<StationDetail, "logo">) {
  if (!logo) return null;
  return (
    <div class="picture logo">
      <img
        class={logo.isLight ? "light" : undefined}
        src={logo.path}
        width={logo.widthPx}
        height={logo.heightPx}
        alt="The station’s logo"
      />
    </div>
  );
}
