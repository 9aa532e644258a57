// Widgets' answers as tables, for files and for the data table of a chart.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { strictLabel } from "../controls/labels";
import { closingRows } from "../data/closing";
import { USE, measure } from "../data/metrics";
import { hinted, withHints } from "../data/questions";

const heading = (label, { bytes }) =>
  bytes ? i18next.t("{{label}} (bytes)", { label }) : label;

const comparisonColumns = () => [
  i18next.t("Comparison from"),
  i18next.t("Comparison to"),
  i18next.t("Comparison value"),
];

export function pointStatus({ pending, unfinished, strictFrom, notes = [] }) {
  const texts = [
    pending && i18next.t("Not counted yet"),
    unfinished && i18next.t("Unfinished"),
    strictFrom && !pending && strictLabel(strictFrom),
    ...notes.map(({ text }) => text),
  ];
  return texts.filter(Boolean).join("; ") || null;
}

/** Figures have the same columns, so a workbook joins them on one sheet. */
export function figureTable(title, what, { now, before }) {
  const name = title === what.label ? what.heading : title;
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
    rows: [[heading(name, what), ...cells(now), ...(before ? cells(before) : [])]],
  };
}

/** A chart that nobody asked to split keeps its whole figure beside the parts. */
export const columnsOf = ({ whole, lines }) => (whole ? [whole, ...lines] : lines);

export function timelineTable(title, chart) {
  const { what, before, points, addsUp } = chart;
  const lines = columnsOf(chart);
  const sum = (own) => own.reduce((all, point) => all + (point?.value ?? 0), 0);
  const total = [
    i18next.t("Total"),
    null,
    ...lines.map((line) => sum(line.points)),
    ...(before ? [null, null, sum(points.map((_, i) => before[i]))] : []),
    null,
  ];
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
    rows: points
      .map((point, i) => [
        point.start,
        point.end,
        ...lines.map((line) => line.points[i].value),
        ...(before ? compared(before[i]) : []),
        pointStatus(point),
      ])
      .concat(addsUp ? [total] : []),
    hasTotal: addsUp,
  };
}

export const detailColumns = () => [
  i18next.t("Creators"),
  i18next.t("Year"),
  i18next.t("DOI"),
  i18next.t("Link"),
];

// As a number, the year would get a thousands separator.
export const details = ({ creators, year, doi, url }) => [
  creators?.join("; ") || null,
  year ? String(year) : null,
  doi ?? null,
  url ?? null,
];

export function rankingTable(title, dimension, ranking) {
  const { what, rows } = ranking;
  const more = ["pid", "parent"].includes(dimension.name);
  const cells = (row) => [
    hinted(row),
    row.id ?? null,
    row.value,
    ...(more ? details(row) : []),
  ];
  return {
    title,
    columns: [
      dimension.label,
      i18next.t("Identifier"),
      heading(what.heading, what),
      ...(more ? detailColumns() : []),
    ],
    rows: [...withHints(rows), ...closingRows(ranking, rows, dimension)].map(cells),
    hasTotal: true,
  };
}

// The long addresses come last, so that the figures fit on a sheet's first page.
const aroundFigures = ([creators, year, ...addresses], figures) => [
  creators,
  year,
  ...figures,
  ...addresses,
];

export const worksTable = (title, dimension, ranking) => ({
  title,
  columns: [
    i18next.t("No."),
    i18next.t("Title"),
    ...aroundFigures(
      detailColumns(),
      USE.map((metric) => measure(metric).label)
    ),
  ],
  rows: [...ranking.rows, ...closingRows(ranking, ranking.rows, dimension)].map(
    (row, i) => [
      row.kind ? null : i + 1,
      row.label,
      ...aroundFigures(
        details(row),
        USE.map((metric) => row.values[metric])
      ),
    ]
  ),
  hasTotal: true,
});

/** `columns` have a `label`, and `read` a figure from a row's values. */
export const communitiesTable = (title, dimension, ranking, columns) => ({
  title: `${title}: ${ranking.what.heading}`,
  columns: [dimension.label, ...columns.map(({ label }) => label)],
  rows: [...ranking.rows, ...closingRows(ranking, ranking.rows, dimension)].map(
    (row) => [row.label, ...columns.map(({ read }) => read(row.values))]
  ),
  hasTotal: true,
});

/** The tables of a whole tab, those that join put together. */
export function workbookTables(tables) {
  const joined = tables.filter((table) => table.joins);
  const rows = joined.flatMap((table) => table.rows);
  return [
    ...(joined.length ? [{ ...joined[0], rows }] : []),
    ...tables.filter((table) => !table.joins),
  ];
}
