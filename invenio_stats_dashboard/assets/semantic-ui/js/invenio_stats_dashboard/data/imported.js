// Usage that the site has imported from other systems.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { SOURCE, timeline, total } from "./questions";

/** The source of all usage that was not imported. */
export const SITE = "site";

/** The sources that the page's figures may include, each with its kinds of count. */
function sourcesOf({ imported = [], filters, start, end }, cumulative) {
  const found = new Map();
  imported
    .filter((own) => own.first_day <= end && (cumulative || own.last_day >= start))
    .filter(({ source }) => filters[SOURCE]?.includes(source) ?? true)
    .forEach(({ source, period }) =>
      found.set(source, [...(found.get(source) ?? []), period])
    );
  return [...found].map(([name, periods]) => ({ name, periods }));
}

const only = (scope, name) => ({
  ...scope,
  filters: { ...scope.filters, [SOURCE]: [name] },
});

/** A line for each source that has a part in the chart. */
export async function importedLines(scope, params) {
  const lines = sourcesOf(scope, params.cumulative).map(async ({ name }) => ({
    id: name,
    label: i18next.t("Imported from {{source}}", { source: name }),
    ...(await timeline(only(scope, name), params)),
  }));
  return (await Promise.all(lines)).filter(({ points }) =>
    points.some(({ value }) => value)
  );
}

/** Each source's part in the tab's figures: { name, periods, views, downloads }. */
export async function loadImported(scope, { needed, cumulative }) {
  const parts = (needed ? sourcesOf(scope, cumulative) : []).map(async (source) => {
    const [views, downloads] = await Promise.all(
      ["views", "downloads"].map((metric) =>
        total(only(scope, source.name), { metric, cumulative })
      )
    );
    return { ...source, views: views.value ?? 0, downloads: downloads.value ?? 0 };
  });
  return (await Promise.all(parts)).filter((own) => own.views || own.downloads);
}
