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

const ALWAYS_OFFERED = ["creator", "community", "parent", "channel"];

/** What a reader can split by and filter by, on a page with these settings and fixed filters. */
export function offeredDimensions(
  { dimensions, community, imported },
  { fixedFilters }
) {
  const isOfOneWork = Boolean(fixedFilters.parent || fixedFilters.pid);
  const more = [
    ...ALWAYS_OFFERED,
    ...(isOfOneWork ? ["file"] : []),
    ...(imported?.length ? ["source"] : []),
  ];
  const others = Object.values(dimensions).filter(({ offered }) => offered);
  return [...more.map((name) => dimensions[name]), ...others].filter(
    (own) =>
      own &&
      !fixedFilters[own.name] &&
      !(own.name === "community" && community !== "global") &&
      !(isOfOneWork && own.logs.includes("records"))
  );
}
