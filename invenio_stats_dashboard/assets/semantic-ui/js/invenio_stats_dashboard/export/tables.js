// Widgets' answers as tables, for files and for the data table of a chart.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { strictLabel } from "../controls/labels";

const heading = (label, { bytes }) =>
  bytes ? i18next.t("{{label}} (bytes)", { label }) : label;

const comparisonColumns = () => [
  i18next.t("Comparison from"),
  i18next.t("Comparison to"),
  i18next.t("Comparison value"),
];

export function pointStatus({ pending, unfinished, strictFrom }) {
  if (pending) return i18next.t("Not counted yet");
  const notes = [
    unfinished && i18next.t("Unfinished"),
    strictFrom && strictLabel(strictFrom),
  ];
  return notes.filter(Boolean).join("; ") || null;
}

/** Figures have the same columns, so a workbook joins them on one sheet. */
export function figureTable(title, what, { now, before }) {
  const cells = (figure) => [figure.start, figure.end, figure.value];
  return {
    title: i18next.t("Figures"),
    joins: true,
    columns: [
      i18next.t("Figure"),
      i18next.t("From"),
      i18next.t("To"),
      i18next.t("Value"),
      ...(before ? comparisonColumns() : []),
    ],
    rows: [[heading(title, what), ...cells(now), ...(before ? cells(before) : [])]],
  };
}

export function timelineTable(title, { what, lines, before, points }) {
  const compared = (point) => [point?.start, point?.end, point?.value];
  return {
    title,
    columns: [
      i18next.t("From"),
      i18next.t("To"),
      ...lines.map(({ label }) => heading(label, what)),
      ...(before ? comparisonColumns() : []),
      i18next.t("Note"),
    ],
    rows: points.map((point, i) => [
      point.start,
      point.end,
      ...lines.map((line) => line.points[i].value),
      ...(before ? compared(before[i]) : []),
      pointStatus(point),
    ]),
  };
}

export function rankingTable(title, dimension, { what, rows, unknown }) {
  return {
    title,
    columns: [dimension.label, i18next.t("Identifier"), heading(what.label, what)],
    rows: [
      ...rows.map(({ label, id, value }) => [label, id, value]),
      ...(unknown ? [[i18next.t("Unknown"), null, unknown]] : []),
    ],
  };
}

/** The tables of a whole tab, those that join put together. */
export function workbookTables(tables) {
  const joined = tables.filter((table) => table.joins);
  const rows = joined.flatMap((table) => table.rows);
  return [
    ...(joined.length ? [{ ...joined[0], rows }] : []),
    ...tables.filter((table) => !table.joins),
  ];
}
