// What each family of widgets needs, put together from the questions. The screen and the
// downloads both draw on these.

import { PALETTE } from "../charts/colors";
import { measure } from "./metrics";
import { previousScope, ranking, timeline, total, withHints } from "./questions";

// Events without a value here are many, so the page says how many.
const OFTEN_UNKNOWN = ["country"];

export async function loadFigure(scope, params) {
  const what = measure(params.metric, params.cumulative);
  const figure = async (range) => ({
    ...(await total(range, params)),
    start: params.cumulative ? null : range.start,
  });
  if (scope.inapplicable.includes(params.metric)) return { inapplicable: true };
  const earlier = previousScope(scope);
  const [now, before] = await Promise.all([figure(scope), earlier && figure(earlier)]);
  return { what, now, before, pending: now.pending };
}

async function splitLines(scope, params) {
  const { rows, count } = await ranking(scope, params);
  const lines = withHints(rows.slice(0, PALETTE.length)).map(
    async ({ id, label, hint }) => {
      const filters = { ...scope.filters, [params.by]: [id] };
      return {
        id,
        label: hint ? `${label} (${hint})` : label,
        ...(await timeline({ ...scope, filters }, params)),
      };
    }
  );
  return { lines: await Promise.all(lines), count };
}

/** One line, or with `by` a line for each of that dimension's largest values. */
export async function loadChart(scope, params) {
  const what = measure(params.metric, params.cumulative);
  if (scope.inapplicable.includes(params.metric)) return { inapplicable: true };
  const earlier = !params.by && previousScope(scope);
  const [whole, before, split] = await Promise.all([
    timeline(scope, params),
    earlier && timeline(earlier, params),
    params.by && splitLines(scope, params),
  ]);
  // "All time" begins with the first interval that has anything in it.
  const first = scope.trims ? whole.points.findIndex((point) => point.value) : 0;
  const trim = (points) => points.slice(Math.max(first, 0));
  const lines = split ? split.lines : [{ label: what.label, ...whole }];
  const drawn = [...lines, ...(before ? [before] : [])];
  return {
    what,
    unit: scope.granularity,
    split: params.by,
    count: split?.count,
    points: trim(whole.points),
    lines: lines.map((line) => ({ ...line, points: trim(line.points) })),
    before: before ? before.points : null,
    pending: whole.pending,
    empty: !drawn.some((line) => line.points.some((point) => point.value)),
  };
}

export async function loadRanking(scope, params) {
  const what = measure(params.metric, params.cumulative);
  if (scope.inapplicable.includes(params.metric)) return { inapplicable: true };
  const countsUnknown = OFTEN_UNKNOWN.includes(params.by);
  const [{ rows, count, pending }, all] = await Promise.all([
    ranking(scope, countsUnknown ? { ...params, atLeast: Infinity } : params),
    countsUnknown && total({ ...scope, exploreOnly: true }, params),
  ]);
  const unknown = all
    ? rows.reduce((left, row) => left - row.value, all.value ?? 0)
    : 0;
  return { what, rows, count, unknown, pending, empty: !rows.length && !unknown };
}
