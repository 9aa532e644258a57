import { i18next } from "@translations/invenio_stats_dashboard/i18next";

/**
 * The settings of "My statistics". Once the reader has an ORCID or has chosen `names`, the
 * page opens with the works that carry one of them, and their uploads are a variant.
 */
export function withAuthor(settings, names) {
  const { author } = settings;
  if (!author) return settings;
  const creator = [
    ...new Set([...author.orcids, ...(names ?? []).map(({ id }) => id)]),
  ];
  const variants = [
    { name: "works", label: i18next.t("Works by me"), filters: { creator } },
    { name: "uploads", label: i18next.t("My uploads"), filters: settings.filters },
  ];
  return {
    ...settings,
    ...(creator.length > 0 && { filters: {}, variants }),
    author: { ...author, names },
    subject: author.fullName || names?.[0]?.label || settings.subject,
  };
}

/** The reader's ORCIDs and names, as one text. */
export const authorText = ({ orcids, names }) =>
  [
    ...orcids.map((id) => `ORCID ${id}`),
    ...(names ?? []).map(({ label }) => label),
  ].join("; ");
