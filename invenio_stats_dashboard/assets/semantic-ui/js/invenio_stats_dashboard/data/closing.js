// The rows that make a list add up: those not shown, what is in no row, and the total.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { formatValue } from "../format";

const sum = (rows, metric) => rows.reduce((all, row) => all + row.values[metric], 0);

function remainderLabel(by) {
  const gone = i18next.t("Removed or restricted");
  const unknown = i18next.t("Unknown");
  const labels = {
    pid: gone,
    parent: gone,
    file: gone,
    creator: gone,
    country: unknown,
    continent: unknown,
    network: i18next.t("Other networks"),
    referrer: i18next.t("Direct, or from this site"),
    channel: i18next.t("From this site’s own pages"),
    community: i18next.t("In no listed community"),
  };
  return labels[by] ?? i18next.t("None given, removed or restricted");
}

/** Whether a ranking's rows come to more than its total, as far as that can be told. */
export function isOverlapping({ rows, count, overall, unlisted }, dimension, metric) {
  if (unlisted[metric] === null) return true;
  if (!dimension.overlaps) return false;
  return rows.length < count || sum(rows, metric) + unlisted[metric] > overall[metric];
}

/** What follows the `shown` rows of a ranking. Each has a `kind`, a `label` and `values`. */
export function closingRows(ranking, shown, dimension) {
  const { rows, count, overall, unlisted } = ranking;
  const metrics = Object.keys(overall);
  const rest = (metric) => {
    if (unlisted[metric] === null) return null;
    if (!dimension.overlaps)
      return overall[metric] - unlisted[metric] - sum(shown, metric);
    return rows.length < count ? null : sum(rows, metric) - sum(shown, metric);
  };
  const number = formatValue(count - shown.length);
  return [
    count > shown.length && {
      kind: "others",
      label: i18next.t("{{number}} more", { number }),
      values: Object.fromEntries(metrics.map((metric) => [metric, rest(metric)])),
    },
    metrics.some((metric) => unlisted[metric]) && {
      kind: "remainder",
      label: ranking.remainder ?? remainderLabel(dimension.name),
      values: unlisted,
    },
    { kind: "total", label: i18next.t("Total"), values: overall },
  ]
    .filter(Boolean)
    .map((row) => ({ ...row, value: row.values[metrics[0]] }));
}
