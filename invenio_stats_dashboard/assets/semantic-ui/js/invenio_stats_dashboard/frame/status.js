// What the frame says about the page as a whole: its filters, and how to read its figures.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { strictSentence } from "../controls/labels";
import { hinted, labelOf, suspiciousDays, withHints } from "../data/questions";
import { formatDay, formatMoment, formatValue } from "../format";

/** The labels of the filters' values, which a pasted link does not carry. */
export async function loadFilterLabels(scope, { filters, dimensions }) {
  const labels = Object.entries(filters).map(async ([by, ids]) => {
    if (by === "country") return [];
    const { choices } = dimensions[by];
    if (choices) return Object.entries(choices).map(([id, l]) => [`${by} ${id}`, l]);
    const { results } = await scope.ask("community-explore-breakdown", {
      community_id: scope.community,
      period: "all",
      by,
      [by]: ids,
      metrics: dimensions[by].logs.includes("records")
        ? "uploads,unique_views"
        : "unique_views,unique_downloads",
    });
    const rows = withHints(results.map((row) => ({ ...row, label: labelOf(by, row) })));
    return rows.map((row) => [`${by} ${row.id}`, hinted(row)]);
  });
  return Object.fromEntries((await Promise.all(labels)).flat());
}

const NAMED_DAYS = 3;
const isWave = ({ kind }) => ["country", "referrer"].includes(kind);

function namedDays(found) {
  const days = [...new Set(found.map(({ date }) => date))].sort();
  const named = days.slice(-NAMED_DAYS).map(formatDay);
  return [...(days.length > NAMED_DAYS ? ["…"] : []), ...named].join("; ");
}

export async function loadCaution(scope, { needed }) {
  const found = needed ? await suspiciousDays(scope) : [];
  const spikes = namedDays(found.filter((own) => !isWave(own)));
  const waves = namedDays(found.filter(isWave));
  const sentences = [
    spikes &&
      i18next.t(
        "Unusual activity on {{days}}: one visitor or record made an implausible share of the hits. They are included.",
        { days: spikes }
      ),
    waves &&
      i18next.t(
        "Unusual activity on {{days}}: a sudden wave of visitors came from one country or without a referring site. They may be robots, and are included.",
        { days: waves }
      ),
  ];
  return sentences.filter(Boolean).join(" ") || null;
}

/** A check that failed must not look like one that found nothing. */
export function cautionOf({ loading, error, data }) {
  if (loading) return null;
  return error ? i18next.t("Could not check for unusual activity.") : data;
}

/** Warns where the period, or its comparison, has usage from before the day. */
export function strictnessOf(progress, { tab, start, previous }) {
  const day = progress?.usage.strict_from;
  if (!day || !tab.showsUsage) return null;
  return tab.cumulative || (previous?.start ?? start) < day
    ? strictSentence(day)
    : null;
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

/** Whether the runs have counted this scope, and found nothing at any time. */
export const isNewScope = (progress) =>
  Boolean(progress) &&
  [progress.records, progress.usage].every(
    (log) => log.through && !log.first_day && !log.setup
  );
