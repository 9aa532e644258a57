// What each family of widgets needs, put together from the questions. The screen and the
// downloads both draw on these.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { MOST_COLORS } from "../charts/colors";
import { SITE, importedLines } from "./imported";
import { USE, measure } from "./metrics";
import {
  SOURCE,
  hinted,
  notes,
  previousScope,
  ranking,
  timeline,
  total,
  withHints,
} from "./questions";

export async function loadFigure(scope, params) {
  const what = measure(params.metric, params.cumulative);
  const figure = async (range) => ({
    ...(await total(range, params)),
    start: params.cumulative ? null : range.start,
  });
  if (scope.inapplicable.includes(params.metric)) return { inapplicable: true };
  const earlier = previousScope(scope);
  const [now, before, works] = await Promise.all([
    figure(scope),
    earlier && figure(earlier),
    what.explore === "records" && total(scope, { ...params, metric: "works" }),
  ]);
  return { what, now, before, works: works?.value, pending: now.pending };
}

async function splitLines(scope, params) {
  const given = params.values && { rows: params.values };
  const { rows, count } = given ?? (await ranking(scope, params));
  const lines = withHints(rows.slice(0, MOST_COLORS)).map(async (row) => {
    const filters = { ...scope.filters, [params.by]: [row.id] };
    return {
      id: row.id,
      label: hinted(row),
      ...(await timeline({ ...scope, filters }, params)),
    };
  });
  return { lines: await Promise.all(lines), count };
}

const metricLines = async (scope, { together, ...params }) => ({
  lines: await Promise.all(
    together.map(async (metric) => ({
      metric,
      label: measure(metric, params.cumulative).heading,
      ...(await timeline(scope, { ...params, metric })),
    }))
  ),
});

/** What the lines leave of the whole, so that stacked bars reach the total. */
function restOf(whole, lines, name) {
  const points = whole.points.map((point, i) => ({
    ...point,
    value:
      point.value &&
      lines.reduce((left, own) => left - own.points[i].value, point.value),
  }));
  return points.some(({ value }) => value > 0) ? [{ ...name, points }] : [];
}

/**
 * One line, or with `by` a line for each of that dimension's largest values, or for the
 * given `values`. `stacks` says that the lines are parts of a whole. A single line
 * that includes imported usage is given in parts, by source. `together` names metrics
 * that get a line each.
 */
export async function loadChart(scope, params) {
  const what = measure(params.metric, params.cumulative);
  if (scope.inapplicable.includes(params.metric)) return { inapplicable: true };
  const inParts = (params.by && splitLines) || (params.together && metricLines);
  const earlier = !inParts && previousScope(scope);
  const [written, whole, before, split, imported] = await Promise.all([
    notes(scope),
    timeline(scope, params),
    earlier && timeline(earlier, params),
    inParts && inParts(scope, params),
    !inParts && what.log === "usage" ? importedLines(scope, params) : [],
  ]);
  // "All time" begins with the first interval that has anything in it.
  const first = scope.trims ? whole.points.findIndex((point) => point.value) : 0;
  const trim = (points) => points.slice(Math.max(first, 0));
  const isBySource = imported.length > 0;
  const stacks = isBySource || params.stacks;
  const parts = isBySource ? imported : split?.lines;
  const rest = isBySource
    ? { id: SITE, label: i18next.t("This site") }
    : { label: i18next.t("All the rest") };
  const lines = parts
    ? [...parts, ...(stacks ? restOf(whole, parts, rest) : [])]
    : [{ label: what.heading, ...whole }];
  const shown = trim(whole.points);
  const inRange = written
    .filter(({ date }) => date >= shown[0].start && date <= scope.end)
    .map((note, i) => ({ ...note, number: i + 1 }));
  const points = shown.map((point, i) => ({
    ...point,
    notes: inRange.filter(
      ({ date }) => date >= point.start && !(date >= shown[i + 1]?.start)
    ),
  }));
  const drawn = [...lines, ...(before ? [before] : [])];
  return {
    what,
    unit: scope.granularity,
    split: isBySource ? SOURCE : params.by,
    count: split?.count,
    stacks,
    whole: isBySource ? { label: what.heading, points: shown } : null,
    addsUp: (params.together ?? [params.metric])
      .map((own) => measure(own, params.cumulative))
      .every((own) => !params.cumulative && !own.distinct && !own.isStock),
    points,
    lines: lines.map((line) => ({ ...line, points: trim(line.points) })),
    before: before ? before.points : null,
    pending: whole.pending,
    empty: !drawn.some((line) => line.points.some((point) => point.value)),
  };
}

export async function loadRanking(scope, params) {
  const what = measure(params.metric, params.cumulative);
  if (scope.inapplicable.includes(params.metric)) return { inapplicable: true };
  const found = await ranking(scope, params);
  return {
    ...found,
    what,
    params,
    empty: !found.count && !found.overall[params.metric],
  };
}

/** Any order but the server's ranking needs every row, so a longer list stays ranked. */
export const MOST_SORTED = 10000;

const ORDERS = {
  title: (a, b) =>
    a.label.localeCompare(b.label, document.documentElement.lang || undefined),
  year: (a, b) => a.year - b.year,
  views: (a, b) => a.values.views - b.values.views,
  downloads: (a, b) => a.values.downloads - b.values.downloads,
};

/** Works with their views and downloads. */
export async function loadWorks(scope, { order, search, zeros, atLeast }) {
  const usable = USE.filter((metric) => !scope.inapplicable.includes(metric));
  if (!usable.length) return { inapplicable: true };
  const metric = usable.includes(order.key) ? order.key : usable[0];
  const isRanked = USE.includes(order.key) && order.descending;
  const also = USE.filter((other) => other !== metric);
  const params = { by: "parent", metric, also, search, zeros };
  const remainder = search ? i18next.t("All other works") : undefined;
  const all =
    !isRanked &&
    (await ranking(scope, { ...params, atLeast: Infinity, onlyUpTo: MOST_SORTED }));
  if (!all || all.count > MOST_SORTED) {
    const found = await ranking(scope, { ...params, atLeast });
    return { ...found, remainder, order: { key: metric, descending: true } };
  }
  const sign = order.descending ? -1 : 1;
  all.rows.sort((a, b) => sign * ORDERS[order.key](a, b));
  return { ...all, remainder, order };
}

/** Every community's figure `now` and `before`, as a ranking of those two. */
export async function loadCommunities(scope, { metric, cumulative }) {
  if (scope.inapplicable.includes(metric)) return { inapplicable: true };
  const params = { by: "community", metric, cumulative, atLeast: Infinity };
  const earlier = previousScope(scope);
  const [now, before] = await Promise.all([
    ranking(scope, params),
    earlier && ranking(earlier, params),
  ]);
  const compared = Boolean(before) && !before.pending;
  const byId = new Map();
  Object.entries({ before: compared ? before.rows : [], now: now.rows }).forEach(
    ([when, rows]) =>
      rows.forEach(({ id, label, value }) => {
        const values = { now: 0, before: 0, ...byId.get(id)?.values, [when]: value };
        byId.set(id, { id, label, values });
      })
  );
  const both = (part) => ({
    now: now[part][metric],
    before: compared ? before[part][metric] : null,
  });
  return {
    what: measure(metric, cumulative),
    rows: [...byId.values()],
    count: byId.size,
    overall: both("overall"),
    unlisted: both("unlisted"),
    compared,
    pending: now.pending,
    empty: !byId.size,
  };
}
