// What can be counted. The server's catalog declares each metric, and the page brings it along.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";

// The short names that layouts use, each with the API's metric for a period, the one up to
// its end, and an icon. A layout may also give any other metric by its name in the API.
const SHORT_NAMES = {
  records: ["uploads", "records", "file alternate outline"],
  files: ["uploaded_files", "files", "copy outline"],
  uploaders: ["uploaders", "depositors", "users"],
  volume: ["uploaded_volume", "volume", "database"],
  views: ["unique_views", "unique_views", "eye"],
  downloads: ["unique_downloads", "unique_downloads", "download"],
  traffic: ["download_volume", "download_volume", "cloud download"],
};
export const MAIN_METRICS = Object.keys(SHORT_NAMES);

/** The two sides of the page's switch. */
export const USE = ["views", "downloads"];

export const followsPage = ({ metric, metrics }) =>
  !metric && Array.isArray(metrics) && USE.every((name) => metrics.includes(name));

export const VISITOR = i18next.t(
  "A visitor is a login, or else an IP address with a user agent, for one day."
);

let catalog = {};

export function setMetrics(metrics) {
  catalog = Object.fromEntries(metrics.map((metric) => [metric.name, metric]));
}

export const metricNames = () => [
  ...new Set([...MAIN_METRICS, ...Object.keys(catalog)]),
];

const at = (doc, column) => column.split(".").reduce((node, key) => node[key], doc);

/** One metric, either for the period or up to its end. `read` takes it from a series. */
export function measure(metric, cumulative = false) {
  const short = SHORT_NAMES[metric];
  const own = catalog[short ? short[cumulative ? 1 : 0] : metric];
  const { label, description, columns } = own;
  const log = ["records", "reviews"].includes(own.log) ? own.log : "usage";
  const isToDate = cumulative && log === "usage";
  const name = isToDate ? i18next.t("{{label}} to date", { label }) : label;
  const ofVersions = ["uploads", "records"].includes(own.name);
  const hasSeries = short || (own.is_stock && cumulative && columns.length > 0);
  return {
    explore: own.name,
    source: own.log,
    log,
    // Of the waits for a review, a widget shows the median.
    of: (row) =>
      (own.measure === "days" ? row?.[own.name]?.median : row?.[own.name]) ?? null,
    icon: short?.[2],
    bytes: own.measure === "bytes",
    distinct: ["owners", "works", "citations", "days"].includes(own.measure),
    read:
      hasSeries && ((doc) => columns.reduce((sum, column) => sum + at(doc, column), 0)),
    label: name,
    description,
    ofVersions,
    isStock: own.is_stock,
    // For a column or a legend, which has no room for a note.
    heading: ofVersions ? i18next.t("{{label}} (versions)", { label }) : name,
    help: [
      description,
      ["view", "download"].includes(own.log) && VISITOR,
      isToDate && i18next.t("Everything up to the end of the period counts."),
    ]
      .filter(Boolean)
      .join(" "),
  };
}

export const metricOptions = (metrics, cumulative) =>
  metrics.map((value) => ({ value, label: measure(value, cumulative).label }));
