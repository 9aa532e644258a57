// The things that figures are broken down and filtered by, under their names in the API.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { METRICS } from "../data/metrics";

const API_NAMES = { countries: "country", referrers: "referrer" };
const BOTH = ["records", "usage"];

const ALWAYS = [
  { name: "pid", label: i18next.t("Record"), logs: BOTH },
  { name: "parent", label: i18next.t("Work"), logs: BOTH },
  {
    name: "file",
    label: i18next.t("File"),
    logs: ["usage"],
    only: ["downloads", "traffic"],
  },
  { name: "community", label: i18next.t("Community"), logs: BOTH },
  { name: "creator", label: i18next.t("Creator"), logs: BOTH },
  { name: "continent", label: i18next.t("Continent"), logs: ["usage"] },
  { name: "network", label: i18next.t("Network"), logs: ["usage"] },
  { name: "access_method", label: i18next.t("Access method"), logs: ["usage"] },
];

function apiName(name) {
  const bare = String(name).replace(/^(by|top|all)_/, "");
  return API_NAMES[bare] ?? bare;
}

/** The site's breakdowns and the API's own dimensions, by name. */
export function allDimensions(breakdowns) {
  const configured = breakdowns.map((entry) => ({
    ...entry,
    name: apiName(entry.name),
  }));
  return Object.fromEntries([...ALWAYS, ...configured].map((d) => [d.name, d]));
}

/** Records have no country, and views no file. */
export const appliesTo = ({ logs, only }, metric) =>
  logs.includes(METRICS[metric].log) && (!only || only.includes(metric));

/** Layouts may write "subjects", "by_subjects" or "top_subjects". */
export const findDimension = (dimensions, name) =>
  Object.values(dimensions).find((d) => d.name === name || d.name === apiName(name));
