// The views and downloads that InvenioRDM counts and these statistics do not.

import { reasons, total } from "./questions";

const KINDS = { views: "left_out_views", downloads: "left_out_downloads" };

const byKind = (figure) =>
  Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, figure(kind)]));

/**
 * { counted, reasons, leftOut, all }. Each of them, and each reason, has `views` and
 * `downloads`, which are null where a filter does not apply.
 */
async function balance(scope, cumulative) {
  const [rows, views, downloads] = await Promise.all([
    reasons(scope, Object.values(KINDS), cumulative),
    total(scope, { metric: "views", cumulative }),
    total(scope, { metric: "downloads", cumulative }),
  ]);
  const ifApplies = (metric, value) =>
    scope.inapplicable.includes(metric) ? null : value;
  const counted = byKind((kind) => ifApplies(kind, { views, downloads }[kind].value));
  const sumOf = (some) =>
    byKind((kind) =>
      ifApplies(
        KINDS[kind],
        some.reduce((sum, row) => sum + (row[KINDS[kind]] ?? 0), 0)
      )
    );
  const leftOut = sumOf(rows);
  return {
    counted,
    leftOut,
    pending: views.pending,
    all: byKind((kind) =>
      counted[kind] === null ? null : counted[kind] + leftOut[kind]
    ),
    reasons: rows
      .map((row) => ({ id: row.id, label: row.label, ...sumOf([row]) }))
      .filter((row) => row.views || row.downloads),
  };
}

/** A dashboard that is fixed to one record or work can be compared with its landing page. */
function isOfOneRecord(scope, fixedFilters) {
  const [[by, ids] = [], ...others] = Object.entries(fixedFilters);
  const isOne = ["pid", "parent"].includes(by) && ids.length === 1 && !others.length;
  return isOne && scope.community === "global";
}

export const leftOutParams = ({ tab, fixedFilters, earliest }) => ({
  needed: tab.showsUsage,
  cumulative: tab.cumulative,
  fixedFilters,
  earliest,
});

/**
 * The balance of the `period` under the page's filters. A record also has that of
 * `allTime` without the reader's filters, as its landing page counts. Gives null if
 * nothing was left out.
 */
export async function loadLeftOut(
  scope,
  { needed, cumulative, fixedFilters, earliest }
) {
  if (!needed) return null;
  const whole = {
    ...scope,
    start: earliest,
    end: scope.today,
    filters: fixedFilters,
    inapplicable: [],
  };
  const [period, allTime] = await Promise.all([
    balance(scope, cumulative),
    isOfOneRecord(scope, fixedFilters) && balance(whole, true),
  ]);
  const [inPeriod, ever] = [period, allTime].map((own) => own?.reasons?.length > 0);
  if (!inPeriod && !ever) return null;
  const isOfVersion = "pid" in fixedFilters;
  return { period, cumulative, allTime: ever ? { ...allTime, isOfVersion } : null };
}
