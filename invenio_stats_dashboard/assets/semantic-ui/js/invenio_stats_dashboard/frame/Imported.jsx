import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import React from "react";
import { Icon } from "../controls/inputs";
import { SITE } from "../data/imported";
import { SOURCE } from "../data/questions";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";

const COARSE = {
  month: i18next.t("A month’s count stands on its first day."),
  year: i18next.t("A year’s count stands on its first day."),
  total: i18next.t("An undated total stands on the day before its record was created."),
};

/** What `loadImported` has found, in words. */
export function importedText(sources = []) {
  const parts = sources.map(({ name, views, downloads }) =>
    i18next.t("Imported from {{source}}: views {{views}}, downloads {{downloads}}.", {
      source: name,
      views: formatValue(views),
      downloads: formatValue(downloads),
    })
  );
  const periods = new Set(sources.flatMap((source) => source.periods));
  const caveats = Object.keys(COARSE).filter((period) => periods.has(period));
  return [...parts, ...caveats.map((period) => COARSE[period])].join(" ") || null;
}

/** Says how much of the usage came from other systems, and offers to leave that out. */
export function Imported() {
  const { view, imported, choose } = useDashboard();
  if (!imported || !view.tab.showsUsage) return null;
  const leaveOut = () => choose({ filters: { ...view.filters, [SOURCE]: [SITE] } });
  return (
    <p className="stats-note stats-imported">
      <Icon name="history" />
      <span role="status">{imported}</span>{" "}
      {!view.fixedFilters[SOURCE] && (
        <button type="button" className="stats-label" onClick={leaveOut}>
          {i18next.t("Leave imported usage out")}
        </button>
      )}
    </p>
  );
}
