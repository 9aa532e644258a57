// What the frame says about the page as a whole: its filters, and how fresh it is.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { labelOf, suspiciousDays } from "../data/questions";
import { formatDay, formatMoment, formatValue } from "../format";

/** The labels of the filters' values, which a pasted link does not carry. */
export async function loadFilterLabels(scope, { filters, dimensions }) {
  const labels = Object.entries(filters).map(async ([by, ids]) => {
    if (by === "country") return [];
    const { results } = await scope.ask("community-explore-breakdown", {
      community_id: scope.community,
      period: "all",
      by,
      [by]: ids,
      metrics: dimensions[by].logs.includes("records")
        ? "uploads,unique_views"
        : "unique_views,unique_downloads",
    });
    return results.map((row) => [`${by} ${row.id}`, labelOf(by, row)]);
  });
  return Object.fromEntries((await Promise.all(labels)).flat());
}

const NAMED_DAYS = 3;

export async function loadCaution(scope, { needed }) {
  const days = needed ? await suspiciousDays(scope) : [];
  if (!days.length) return null;
  const named = days.slice(-NAMED_DAYS).map(formatDay);
  return i18next.t(
    "Unusual activity on {{days}}: one visitor or record made an implausible share of the hits. They are included.",
    { days: [...(days.length > NAMED_DAYS ? ["…"] : []), ...named].join("; ") }
  );
}

/** A check that failed must not look like one that found nothing. */
export function cautionOf({ loading, error, data }) {
  if (loading) return null;
  return error ? i18next.t("Could not check for unusual activity.") : data;
}

export function freshnessOf(progress, today) {
  if (!progress) return [];
  const logs = [progress.records, progress.usage];
  const setup = logs.find((log) => log.setup)?.setup;
  const [through] = logs.map((log) => log.through ?? "").sort();
  const [updated] = logs.map((log) => log.updated ?? "").sort();
  return [
    setup &&
      i18next.t("Statistics are being set up: {{done}} of {{all}} done in this step.", {
        done: formatValue(setup.done),
        all: formatValue(setup.total),
      }),
    !through && i18next.t("The first count has not finished."),
    through &&
      through < today &&
      i18next.t("Counted through {{day}}.", { day: formatDay(through) }),
    through &&
      updated &&
      i18next.t("Updated {{time}}", { time: formatMoment(updated) }),
  ].filter(Boolean);
}
