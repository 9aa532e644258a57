// The questions that widgets and the frame ask. Each takes the page's `scope` (community, range,
// filters) and picks the queries that answer it: the daily series where they can, and
// explore queries under a filter. A question asks for everything before its first
// `await`, so that a tab is one request.

import { countryName, localized } from "../format";
import { buckets, earlier, endOf, startOf } from "../state/periods";
import { measure } from "./metrics";

const MAX_PAGE = 1000;
const FIRST_PAGE = 50;
// The server ranks all values for each page, so a longer list is fetched as one file.
const MOST_PAGES = 3;

const sum = (values) => values.reduce((a, b) => a + b, 0);

export const SOURCE = "source";

/** Only usage is imported, so choosing a source leaves the other figures as they are. */
export const filtersOf = ({ filters }, log) =>
  Object.fromEntries(
    Object.entries(filters).filter(([by]) => log === "usage" || by !== SOURCE)
  );

const usesSeries = (scope, { read, log }) =>
  read && !scope.exploreOnly && !Object.keys(filtersOf(scope, log)).length;

export const progress = (scope) =>
  scope.ask("community-stats-progress", { community_id: scope.community });

export const NOTES = "community-stats-notes";

/** The managers' notes, as { id, date, text }. */
export const notes = (scope) => scope.ask(NOTES, { community_id: scope.community });

function explore(scope, kind, { log, explore: metrics }, cumulative, params = {}) {
  const period =
    cumulative && log === "usage"
      ? { period: "all", date: scope.end }
      : { period: "custom", date: `${scope.start},${scope.end}` };
  return scope.ask(`community-explore-${kind}`, {
    ...filtersOf(scope, log),
    community_id: scope.community,
    ...period,
    ...(log === "records" && { basis: scope.basis }),
    metrics,
    ...params,
  });
}

async function seriesValues(scope, { log, read }, cumulative) {
  const kind = cumulative ? "snapshots" : "deltas";
  const key = log === "usage" ? `usage_${kind}` : `record_${kind}_${scope.basis}`;
  const answer = await scope.ask("community-stats", {
    community_id: scope.community,
    start_date: scope.start,
    end_date: scope.end,
    granularity: scope.granularity,
    series: [key],
    subcounts: [],
    distinct: false,
  });
  return answer[key].map((doc) => [
    doc.snapshot_date ?? doc.period_start,
    doc.pending ? null : read(doc),
  ]);
}

async function exploreValues(scope, what, cumulative) {
  const running = cumulative && what.log === "usage";
  const [{ results }, atEnd] = await Promise.all([
    explore(scope, "timeseries", what, false, { interval: scope.granularity }),
    running && explore(scope, "aggregate", what, true),
  ]);
  const values = results.map(what.of);
  let soFar = running && atEnd.results[what.explore] - sum(values);
  return results.map(({ date }, i) => [
    date.slice(0, 10),
    running ? (soFar += values[i]) : values[i],
  ]);
}

/** How far the runs have counted this log, and whether that reaches the range. */
async function reach(scope, { log, source }) {
  if (log === "reviews") return { through: scope.today, pending: false };
  const { through, strict_from: strictFrom } = (await progress(scope))[log];
  return {
    through,
    pending: !through || through < scope.start,
    // Metadata downloads were never counted in another way.
    strictFrom: source === "metadata" ? null : strictFrom,
  };
}

/**
 * One point for each interval: { start, end, value, pending, unfinished }. A value is
 * null where it is not yet counted, or where the filters do not apply to the metric.
 * The interval in which robots began to be told apart has that day as `strictFrom`.
 */
export async function timeline(scope, { metric, cumulative = false }) {
  const what = measure(metric, cumulative);
  const [{ through, pending, strictFrom }, pairs] = await Promise.all([
    reach(scope, what),
    (usesSeries(scope, what) ? seriesValues : exploreValues)(scope, what, cumulative),
  ]);
  const unit = scope.granularity;
  const values = new Map(pairs.map(([day, value]) => [startOf(day, unit), value]));
  const points = buckets(scope, unit).map(({ start, end }) => {
    const waits = !through || start > through;
    const open = end === scope.today || (end > through && !waits);
    const turns = strictFrom > scope.start && strictFrom >= start && strictFrom <= end;
    return {
      ...(turns && { strictFrom }),
      start,
      end: waits ? end : earlier(end, through),
      value: waits ? null : values.get(startOf(start, unit)) ?? null,
      pending: waits,
      unfinished: !waits && open,
      clipped: start !== startOf(start, unit) || end !== endOf(start, unit),
    };
  });
  return { points, pending };
}

/** One figure: { value, pending, end }, where `end` is the last day that it covers. */
export async function total(scope, { metric, cumulative = false }) {
  const what = measure(metric, cumulative);
  const fromSeries = async () => {
    const pairs = await seriesValues(scope, what, cumulative);
    const values = pairs.map(([, value]) => value).filter((value) => value !== null);
    return cumulative ? values.pop() ?? null : sum(values);
  };
  const fromExplore = async () =>
    what.of((await explore(scope, "aggregate", what, cumulative)).results);
  const addsUp = cumulative || !what.distinct;
  const [{ through, pending }, value] = await Promise.all([
    reach(scope, what),
    usesSeries(scope, what) && addsUp ? fromSeries() : fromExplore(),
  ]);
  if (pending) return { value: null, pending, end: scope.end };
  return { value, pending, end: earlier(scope.end, through) };
}

export const labelOf = (by, { id, label }) =>
  by === "country" ? countryName(id) : localized(label) || String(id);

/** A `hint` names a record's version, and tells apart other rows that have one label. */
export function withHints(rows) {
  const uses = new Map();
  const keys = ({ label, version, year }) => [
    label,
    JSON.stringify([label, version ?? year]),
  ];
  rows.flatMap(keys).forEach((key) => uses.set(key, (uses.get(key) ?? 0) + 1));
  return rows.map((row) => {
    const [isShared, isStillShared] = keys(row).map((key) => uses.get(key) > 1);
    const id = row.id === row.label ? undefined : row.id?.split("/")[0];
    const other = isStillShared ? id : row.version ?? row.year;
    const hint = isShared ? other : row.url && row.version;
    return hint ? { ...row, hint: String(hint) } : row;
  });
}

export const hinted = ({ label, hint }) => (hint ? `${label} (${hint})` : label);

const rowOf = (by, row) => ({ ...row, id: String(row.id), label: labelOf(by, row) });

/**
 * The values of a dimension, largest first: { rows, count, overall, unlisted }. `rows` holds
 * at least `atLeast` of the `count` values; Infinity fetches them all. A row has its `value`,
 * and `values` for the `metric` and those that are `also` wanted. `overall` has those of the
 * whole selection, and `unlisted` those of what is in no row. A list that is longer than
 * `onlyUpTo` gets just its first page.
 */
export async function ranking(
  scope,
  {
    by,
    metric,
    also = [],
    cumulative = false,
    atLeast = 1,
    onlyUpTo = Infinity,
    search,
    zeros,
  }
) {
  const what = measure(metric, cumulative);
  const names = [metric, ...also].map((own) => [own, measure(own, cumulative).explore]);
  const valuesOf = (row) =>
    Object.fromEntries(names.map(([own, name]) => [own, row?.[name] ?? null]));
  const pageSize = atLeast <= FIRST_PAGE ? FIRST_PAGE : MAX_PAGE;
  const params = {
    metrics: names.map(([, name]) => name).join(","),
    by,
    ...(search && { search }),
    ...(zeros && { zeros }),
  };
  const fetchPage = (page) =>
    explore(scope, "breakdown", what, cumulative, { ...params, page, pageSize });
  const [{ pending }, first] = await Promise.all([reach(scope, what), fetchPage(1)]);
  const wanted = first.meta.total > onlyUpTo ? 0 : Math.min(atLeast, first.meta.total);
  let found = first.results;
  if (wanted > MOST_PAGES * MAX_PAGE && atLeast === Infinity && scope.askForAll) {
    const asFile = { ...scope, ask: (_, all) => scope.askForAll(all) };
    found = (await explore(asFile, "breakdown", what, cumulative, params)).results;
  }
  for (
    let page = 2;
    found.length < wanted && page <= Math.ceil(wanted / pageSize);
    page++
  ) {
    found = found.concat((await fetchPage(page)).results);
  }
  const rows = found.map((row) => ({
    ...rowOf(by, row),
    value: row[what.explore],
    values: valuesOf(row),
  }));
  const { total: count, overall, unlisted } = first.meta;
  return {
    rows,
    count,
    pending,
    overall: valuesOf(overall),
    unlisted: valuesOf(unlisted),
  };
}

/** A dimension's largest values that have a text, whatever the period: { rows, count }. */
export async function suggestions(scope, { name: by, logs }, search, pageSize) {
  const { results, meta } = await scope.ask("community-explore-breakdown", {
    ...scope.filters,
    community_id: scope.community,
    ...(logs.includes("records")
      ? { period: "day", metrics: "records" }
      : { period: "all", metrics: "unique_views,unique_downloads" }),
    by,
    pageSize,
    ...(search && { search }),
  });
  return { rows: withHints(results.map((row) => rowOf(by, row))), count: meta.total };
}

/** Why hits were left out: a row for each reason, with the API's `metrics`. */
export async function reasons(scope, metrics, cumulative) {
  const what = { log: "usage", explore: metrics.join(",") };
  return (await explore(scope, "breakdown", what, cumulative, { by: "reason" }))
    .results;
}

/** The waits for a review that ended in the range, with the API's `meta.reviews`. */
export async function waits(scope) {
  const { results, meta } = await explore(scope, "aggregate", measure("review_days"));
  return { ...results.review_days, ...meta.reviews };
}

/** The range's implausible usage, as { date, kind }. A day can have several. */
export async function suspiciousDays(scope) {
  const { meta } = await explore(
    { ...scope, filters: {} },
    "aggregate",
    measure("views")
  );
  return meta.suspicious_days ?? [];
}

/** The same scope over the range that it is compared with; null without one. */
export const previousScope = (scope) =>
  scope.previous && { ...scope, ...scope.previous, previous: null };
