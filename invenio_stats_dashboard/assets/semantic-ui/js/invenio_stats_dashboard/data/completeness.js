// The shares of works that are open and well described, by the year of their first deposit.

import { filtersOf, progress, ranking } from "./questions";

const METRIC = "deposited_works";
/** Stands for all years together. */
export const ALL = "all";

/** By criterion and year: { has, lacks }, as numbers of works. */
async function counts(scope, community) {
  const sides = ["has", "lacks"].map(async (by) => {
    const { results } = await scope.ask("community-explore-timeseries", {
      ...filtersOf(scope, "records"),
      community_id: community,
      period: "all",
      date: scope.end,
      interval: "year",
      metrics: METRIC,
      by,
    });
    return results.map((row) => [row.id, row.date.slice(0, 4), by, row[METRIC] ?? 0]);
  });
  const found = {};
  (await Promise.all(sides)).flat().forEach(([criterion, year, side, works]) =>
    [year, ALL].forEach((when) => {
      found[criterion] = found[criterion] ?? {};
      const own = { has: 0, lacks: 0, ...found[criterion][when] };
      found[criterion][when] = { ...own, [side]: own[side] + works };
    })
  );
  return found;
}

/** A count with its `share`, or null where no work was judged. */
export function cellOf(found, criterion, when) {
  const { has = 0, lacks = 0 } = found?.[criterion]?.[when] ?? {};
  return has + lacks ? { has, lacks, share: has / (has + lacks) } : null;
}

/** { own, site, years }, with the newest year first. The site's own page has no `site`. */
export async function loadCompleteness(scope) {
  if (scope.inapplicable.includes(METRIC)) return { inapplicable: true };
  const ifForbidden = (error) => {
    if (![401, 403].includes(error.status)) throw error;
  };
  const [{ records }, own, site] = await Promise.all([
    progress(scope),
    counts(scope, scope.community),
    scope.community === "global"
      ? undefined
      : counts(scope, "global").catch(ifForbidden),
  ]);
  // Every work is judged by whether its files are open.
  const years = Object.keys(own.open_files ?? {})
    .filter((when) => when !== ALL && cellOf(own, "open_files", when))
    .sort()
    .reverse();
  return { own, site, years, pending: !records.through, empty: !years.length };
}

/** The works of a year, or of all, that lack something, as a `ranking`. */
export function loadLacking(scope, { criterion, when, atLeast }) {
  const [start, last] = when === ALL ? ["0002", "9997"] : [when, when];
  const end = [`${last}-12-31`, scope.end].sort()[0];
  const filters = { ...scope.filters, lacks: [criterion] };
  const own = { ...scope, filters, start: `${start}-01-01`, end };
  return ranking(own, { by: "parent", metric: METRIC, atLeast });
}
