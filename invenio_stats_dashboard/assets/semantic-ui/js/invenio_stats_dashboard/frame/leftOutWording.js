// What `loadLeftOut` found, in words and as tables, for the page and the workbook.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { formatValue } from "../format";

const EXPLANATIONS = {
  robot: i18next.t("They named themselves as a crawler, an AI agent or a monitor."),
  not_read: i18next.t(
    "A link was only checked, a page was loaded in advance, or a cover image was shown."
  ),
  draft: i18next.t("The file was not yet published."),
  hosting: i18next.t("They came from rented servers, and were not logged in."),
  excess: i18next.t("One visitor opened implausibly many records in an hour or a day."),
  excluded: i18next.t("An administrator judged that these were not readers."),
};

export const WHY = i18next.t(
  "A record's page in InvenioRDM also counts hits that are no reading. These statistics leave them out. The counted and the left-out hits add up to InvenioRDM's count."
);

function amounts({ views, downloads }) {
  const parts = {
    views:
      views === 1
        ? i18next.t("1 view")
        : i18next.t("{{number}} views", { number: formatValue(views) }),
    downloads:
      downloads === 1
        ? i18next.t("1 download")
        : i18next.t("{{number}} downloads", { number: formatValue(downloads) }),
  };
  if (views === null) return parts.downloads;
  return i18next.t("{{views}} and {{downloads}}", parts);
}

export function headline({ period, cumulative }) {
  if (period.pending) return i18next.t("This period is not counted yet.");
  if (!period.reasons.length) return i18next.t("Nothing was left out in this period.");
  const hits = amounts(period.leftOut);
  return cumulative
    ? i18next.t("Left out to date: {{hits}}.", { hits })
    : i18next.t("Left out in this period: {{hits}}.", { hits });
}

export const allTimeTitle = ({ isOfVersion }) =>
  isOfVersion
    ? i18next.t("All time, this version")
    : i18next.t("All time, all versions");

export function equations({ counted, leftOut, all }) {
  const terms = (kind) => ({
    counted: formatValue(counted[kind]),
    leftOut: formatValue(leftOut[kind]),
    all: formatValue(all[kind]),
  });
  return [
    i18next.t(
      "Views: {{counted}} counted + {{leftOut}} left out = {{all}} on the record's page, which may lag",
      terms("views")
    ),
    i18next.t(
      "Downloads: {{counted}} counted + {{leftOut}} left out = {{all}} on the record's page, which may lag",
      terms("downloads")
    ),
  ];
}

export const HOW_TO_COMPARE = i18next.t(
  "A record's page counts all time, and shows all versions first. One version's figures are among its details. InvenioRDM updates that page at other times and estimates large numbers, so a small difference can remain. It also counts versions that were deleted, or that you may not see."
);

/** The rows of the sum: { id, label, note, views, downloads, isSum }. */
export const balanceRows = ({ counted, reasons, leftOut, all }) => [
  ...reasons.map((reason) => ({ ...reason, note: EXPLANATIONS[reason.id] })),
  { id: "leftOut", label: i18next.t("Left out"), ...leftOut, isSum: true },
  { id: "counted", label: i18next.t("+ Counted here"), ...counted },
  { id: "all", label: i18next.t("= InvenioRDM's count"), ...all, isSum: true },
];

export const balanceColumns = () => [i18next.t("Views"), i18next.t("Downloads")];

const figuresOf = ({ counted, reasons }) => JSON.stringify([counted, reasons]);

/** Each balance that has something left out, with its title. Equal ones are given once. */
export function balances({ period, cumulative, allTime }) {
  const title = cumulative ? i18next.t("To date") : i18next.t("This period");
  const isRepeated = allTime && figuresOf(allTime) === figuresOf(period);
  return [
    period.reasons.length > 0 && !isRepeated && { ...period, title },
    allTime && { ...allTime, title: allTimeTitle(allTime) },
  ].filter(Boolean);
}

export const leftOutTable = (data) => ({
  title: i18next.t("Left out"),
  columns: [
    i18next.t("Period"),
    i18next.t("Figure"),
    ...balanceColumns(),
    i18next.t("Note"),
  ],
  rows: balances(data).flatMap((balance) =>
    balanceRows(balance).map(({ label, views, downloads, note }) => [
      balance.title,
      label,
      views,
      downloads,
      note,
    ])
  ),
});
