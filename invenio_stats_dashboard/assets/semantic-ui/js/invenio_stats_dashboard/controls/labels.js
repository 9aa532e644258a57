import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { formatDay, formatRange } from "../format";
import { authorText } from "../state/author";
import { parsePreset } from "../state/periods";

export const GRANULARITY_LABELS = {
  day: i18next.t("By day"),
  week: i18next.t("By week"),
  month: i18next.t("By month"),
  quarter: i18next.t("By quarter"),
  year: i18next.t("By year"),
};

export const COMPARISON_LABELS = {
  previous: i18next.t("vs. previous period"),
  year: i18next.t("vs. year before"),
  none: i18next.t("No comparison"),
};

export const BASIS_LABELS = {
  added: i18next.t("Dated by arrival"),
  created: i18next.t("Dated by creation"),
  published: i18next.t("Dated by publication"),
};

export const optionsOf = (labels) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

export function presetLabel(
  name,
  { maxHistoryYears, firstDay, earliestDay },
  { earliest, basis }
) {
  const first = basis === "added" && (earliestDay ?? firstDay);
  const named = {
    all:
      first && first >= earliest
        ? i18next.t("All time")
        : i18next.t("All time (up to {{count}} years)", { count: maxHistoryYears }),
    lastmonth: i18next.t("Last month"),
    lastyear: i18next.t("Last year"),
    academic: i18next.t("This academic year"),
    lastacademic: i18next.t("Last academic year"),
  };
  if (named[name]) return named[name];
  const { count, unit } = parsePreset(name);
  const labels = {
    day: [i18next.t("Today"), i18next.t("Last {{count}} days", { count })],
    week: [i18next.t("This week"), i18next.t("Last {{count}} weeks", { count })],
    month: [i18next.t("This month"), i18next.t("Last {{count}} months", { count })],
    quarter: [
      i18next.t("This quarter"),
      i18next.t("Last {{count}} quarters", { count }),
    ],
    year: [i18next.t("This year"), i18next.t("Last {{count}} years", { count })],
  };
  return labels[unit][count === 1 ? 0 : 1];
}

export const chipText = (dimension, value) =>
  i18next.t("{{dimension}}: {{value}}", { dimension, value });

export const strictLabel = (day, beforeDay = "") =>
  i18next.t("Stricter counting from {{day}}", { day: beforeDay + formatDay(day) });

export const strictSentence = (day) =>
  i18next.t(
    "Counting is stricter from {{day}}. Earlier figures still include robots that can no longer be told apart, so a drop need not mean fewer readers.",
    { day: formatDay(day) }
  );

/** The page's question in words, as [name, text] pairs, for images and workbooks. */
export function describeView({ config, view, chips }) {
  return [
    [i18next.t("Statistics of"), config.subject],
    [i18next.t("Showing"), view.variant?.label],
    [
      i18next.t("Creator"),
      config.author && view.fixedFilters.creator && authorText(config.author),
    ],
    [i18next.t("Period (UTC)"), formatRange(view)],
    [i18next.t("Date of a record"), view.tab.showsBasis && BASIS_LABELS[view.basis]],
    ...chips.map((chip) => [i18next.t("Filter"), chip.text]),
    [i18next.t("Filter"), !chips.length && i18next.t("None")],
    [i18next.t("Note"), config.testData && i18next.t("Test data, not real statistics")],
  ].filter(([, text]) => text);
}

/** A table with the lines that let it stand alone. */
export const described = (table, dashboard) => ({
  ...table,
  about: [
    table.title,
    ...describeView(dashboard).map(([name, text]) => chipText(name, text)),
    ...(table.about ?? []),
  ],
});
