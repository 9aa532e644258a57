// The things that figures are broken down and filtered by, under their names in the API.

import { measure } from "../data/metrics";

const API_NAMES = { countries: "country", referrers: "referrer" };

function apiName(name) {
  const bare = String(name).replace(/^(by|top|all)_/, "");
  return API_NAMES[bare] ?? bare;
}

/** The dimensions of the server's catalog, by name. */
export const allDimensions = (entries) =>
  Object.fromEntries(
    entries.map((entry) => [
      apiName(entry.name),
      { ...entry, name: apiName(entry.name) },
    ])
  );

/** Records have no country, views no file, and only left-out hits have a reason. */
export function appliesTo({ logs, unfit }, metric) {
  const { source, explore } = measure(metric);
  return logs.includes(source) && !unfit.includes(explore);
}

/** Layouts may write "subjects", "by_subjects" or "top_subjects". */
export const findDimension = (dimensions, name) =>
  Object.values(dimensions).find((d) => d.name === name || d.name === apiName(name));
