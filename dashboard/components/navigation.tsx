/** Two rows of links: whom the views are for, and the views of the open group. */
import { stationLink } from "../router.ts";
import { GROUPS, type Route, ROUTES } from "../routes.ts";

export function Navigation({ stationId, route }: { stationId: string; route: Route | undefined }) {
  const open = (route ?? ROUTES[0]).group;
  return (
    <nav aria-label="Views">
      <div class="groups">
        {Object.entries(GROUPS).map(([group, label]) => (
          <a
            key={group}
            href={stationLink(stationId, ROUTES.find((each) => each.group === group)!.path)}
            aria-current={group === open ? "true" : undefined}
          >
            {label}
          </a>
        ))}
      </div>
      <div class="tabs" role="group" aria-label={GROUPS[open]}>
        {ROUTES.filter(({ group }) => group === open).map(({ path, label }) => (
          <a key={path} href={stationLink(stationId, path)} aria-current={path === route?.path ? "page" : undefined}>
            {label}
          </a>
        ))}
      </div>
    </nav>
  );
}
