import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import React from "react";
import Overridable from "react-overridable";
import { leftOutParams, loadLeftOut } from "../data/leftOut";
import { USE, metricOptions } from "../data/metrics";
import { save, xlsxBlob } from "../export/files";
import { workbookTables } from "../export/tables";
import { leftOutTable } from "../frame/leftOutWording";
import { ShareButton } from "../share/ShareButton";
import { useDashboard } from "../state/context";
import { fits } from "../state/periods";
import { CounterDownload } from "./CounterDownload";
import { DateRangeSelector } from "./DateRangeSelector";
import { DownloadMenu } from "./DownloadMenu";
import { FilterMenu } from "./Filters";
import { ButtonLabel, Select, Switch } from "./inputs";
import { GRANULARITY_LABELS, describeView, described, optionsOf } from "./labels";
import { Subscription } from "./Subscription";

/** A workbook gets passed on, and must not pass a secret link on with it. */
function addressWithoutToken() {
  const url = new URL(window.location.href);
  url.searchParams.delete("token");
  return url.href;
}

async function saveWorkbook(dashboard) {
  const { config, view, scope, exporters, freshness, caution, strictness } = dashboard;
  const tables = await Promise.all([...exporters].map((table) => table.current()));
  const leftOut = await loadLeftOut(scope, leftOutParams(view));
  if (leftOut) tables.push(leftOutTable(leftOut));
  const about = {
    title: i18next.t("About"),
    columns: [config.title, view.tab.label],
    rows: [
      ...describeView(dashboard),
      ...[...freshness, strictness, caution, dashboard.imported]
        .filter(Boolean)
        .map((text) => [i18next.t("Note"), text]),
      [i18next.t("Address"), addressWithoutToken()],
    ],
  };
  const blob = await xlsxBlob([
    about,
    ...workbookTables(tables).map((table) => described(table, dashboard)),
  ]);
  save(blob, `${config.subject} ${view.tab.label}`, view, "xlsx");
}

export function Toolbar() {
  const dashboard = useDashboard();
  const { config, view, choose, print } = dashboard;
  const granularities = optionsOf(GRANULARITY_LABELS).map((option) => ({
    ...option,
    disabled: !fits(view, option.value),
  }));
  // Without its name in the address, the period would be that granularity's default.
  const range = view.rangeName === "custom" ? null : view.rangeName;
  const actions = [
    {
      label: i18next.t("Workbook of this view (XLSX)"),
      run: () => saveWorkbook(dashboard),
    },
    { label: i18next.t("Print"), run: () => print({ everyRow: false }) },
    {
      label: i18next.t("Print with every row of each list"),
      run: () => print({ everyRow: true }),
    },
  ];
  return (
    <div className="stats-toolbar">
      <div className="stats-tools">
        {!view.tab.placesRange && (
          <Overridable
            id="InvenioStatsDashboard.DateRangeSelector"
            dashboard={dashboard}
          >
            <DateRangeSelector />
          </Overridable>
        )}
        <Select
          label={i18next.t("Granularity")}
          value={view.granularity}
          options={granularities}
          onChange={(per) => choose({ per, range })}
        />
      </div>
      <div className="stats-tools">
        {view.tab.use && (
          <Switch
            label={i18next.t("Views or downloads")}
            value={view.use}
            options={metricOptions(USE)}
            onChange={(use) => choose({ use })}
          />
        )}
        <FilterMenu />
        <span className="stats-spacer" />
        {config.subscriptionUrl && !view.fixedFilters.creator && (
          <Subscription url={config.subscriptionUrl} />
        )}
        {config.share && !view.fixedFilters.owner && <ShareButton />}
        <DownloadMenu
          className="stats-button"
          actions={actions}
          content={<ButtonLabel icon="download" text={i18next.t("Export")} />}
        >
          {(perform) => config.counterUrl && <CounterDownload perform={perform} />}
        </DownloadMenu>
      </div>
    </div>
  );
}
