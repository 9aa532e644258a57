import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import React from "react";
import Overridable from "react-overridable";
import { leftOutParams, loadLeftOut } from "../data/leftOut";
import { save, xlsxBlob } from "../export/files";
import { workbookTables } from "../export/tables";
import { leftOutTable } from "../frame/leftOutWording";
import { useDashboard } from "../state/context";
import { fits } from "../state/periods";
import { CounterDownload } from "./CounterDownload";
import { DateRangeSelector } from "./DateRangeSelector";
import { DownloadMenu } from "./DownloadMenu";
import { Icon, Select, Switch } from "./inputs";
import {
  BASIS_LABELS,
  COMPARISON_LABELS,
  GRANULARITY_LABELS,
  describeView,
} from "./labels";
import { Subscription } from "./Subscription";

const optionsOf = (labels) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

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
      ...[...freshness, strictness, caution]
        .filter(Boolean)
        .map((text) => [i18next.t("Note"), text]),
      [i18next.t("Address"), window.location.href],
    ],
  };
  const blob = await xlsxBlob([about, ...workbookTables(tables)]);
  save(blob, `${config.subject} ${view.tab.label}`, view, "xlsx");
}

export function Toolbar() {
  const dashboard = useDashboard();
  const { config, view, choose } = dashboard;
  const custom = view.rangeName === "custom";
  const granularities = optionsOf(GRANULARITY_LABELS).map((option) => ({
    ...option,
    disabled: custom && !fits(view, option.value),
  }));
  const actions = [
    {
      label: i18next.t("Workbook of this view (XLSX)"),
      run: () => saveWorkbook(dashboard),
    },
    { label: i18next.t("Print"), run: () => setTimeout(window.print) },
  ];
  return (
    <div className="stats-toolbar">
      <Switch
        label={i18next.t("Showing")}
        value={view.variant?.name ?? ""}
        options={config.variants.map(({ name, label }) => ({ value: name, label }))}
        onChange={(show) => choose({ show })}
      />
      {!view.tab.placesRange && (
        <Overridable id="InvenioStatsDashboard.DateRangeSelector" dashboard={dashboard}>
          <DateRangeSelector />
        </Overridable>
      )}
      <Select
        label={i18next.t("Granularity")}
        value={view.granularity}
        options={granularities}
        onChange={(per) => choose(custom ? { per } : { per, range: null, to: null })}
      />
      <Select
        label={i18next.t("Comparison")}
        value={view.compare}
        options={optionsOf(COMPARISON_LABELS)}
        disabled={view.rangeName === "all"}
        onChange={(compare) => choose({ compare })}
      />
      {view.tab.showsBasis && (
        <Select
          label={i18next.t("Date of a record")}
          value={view.basis}
          options={optionsOf(BASIS_LABELS)}
          onChange={(basis) => choose({ basis })}
        />
      )}
      {config.subscriptionUrl && <Subscription url={config.subscriptionUrl} />}
      <DownloadMenu
        className="stats-button"
        actions={actions}
        content={
          <>
            <Icon name="share square outline" />
            {i18next.t("Export")}
          </>
        }
      >
        {(perform) => config.counterUrl && <CounterDownload perform={perform} />}
      </DownloadMenu>
    </div>
  );
}
