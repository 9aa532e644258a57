// Made-up answers to explore queries, for STATS_DASHBOARD_USE_TEST_DATA. A day's value
// depends only on the day, the metric and the filters, so that figures add up.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { add, buckets, countBuckets, later } from "../state/periods";

const COUNTRIES = ["US", "DE", "BR", "IN", "GB", "FR", "JP", "NG", "AU", "CA"];
const SHARES = [0.28, 0.18, 0.14, 0.1, 0.08, 0.06, 0.05, 0.04, 0.02, 0.01];
const A_DAY = {
  uploads: 4,
  works: 3,
  uploaded_files: 9,
  uploaded_volume: 3e8,
  uploaders: 0.5,
  unique_views: 300,
  unique_downloads: 110,
  download_volume: 4e9,
  left_out_views: 60,
  left_out_downloads: 25,
  deposited_works: 3,
  submissions: 2,
  accepted: 1.6,
  declined: 0.3,
  waiting: 0.05,
};
const RUNNING = {
  records: "uploads",
  files: "uploaded_files",
  volume: "uploaded_volume",
  depositors: "uploaders",
  works: "works",
};

const REASON_SHARES = [0.6, 0.1, 0.02, 0.2, 0.05, 0.03];

/** `dimensions` are those of the catalog, some of which have fixed values. */
export function syntheticTransport(today, dimensions = []) {
  const first = add(today, -5, "year");
  const strictFrom = add(today, -200, "day");
  const choicesOf = (by) => dimensions.find(({ name }) => name === by)?.choices;

  function idsOf(by) {
    if (choicesOf(by)) return Object.keys(choicesOf(by));
    return by === "country" ? COUNTRIES : SHARES.map((_, i) => `${i + 1}`);
  }

  function shareOf(by, id) {
    if (by === "has") return 1 - shareOf("lacks", id);
    return (by === "reason" ? REASON_SHARES : SHARES)[idsOf(by).indexOf(id)] ?? 0.01;
  }

  function count(metric, { start, end }, filters) {
    if (metric === "review_days") return { median: 2.5, p90: 9 };
    const since = metric.startsWith("left_out") ? strictFrom : first;
    const from = RUNNING[metric] ? first : later(start, since);
    const share = Object.entries(filters)
      .filter(([, ids]) => Array.isArray(ids))
      .map(([by, ids]) => ids.map((id) => shareOf(by, id)))
      .reduce((product, shares) => product * shares.reduce((a, b) => a + b), 1);
    const number = (day) => countBuckets({ start: first, end: day }, "day");
    const rate = share * (A_DAY[RUNNING[metric] ?? metric] ?? 50);
    let result = 0;
    for (let n = number(from), last = number(end); n <= last; n++) {
      const season = 1 + 0.3 * Math.sin(n / 58) + 0.25 * Math.sin(n * 0.9);
      // Plain rounding would turn less than half a hit a day into none at all.
      result += Math.floor(rate * season * (0.3 + n / 1500) + ((n * 0.618) % 1));
    }
    return result;
  }

  function answer({ stat, params }) {
    if (stat === "community-stats-notes") return [];
    if (stat === "community-stats-progress") {
      const reach = { through: today, updated: null, first_day: first };
      return { records: reach, usage: { ...reach, strict_from: strictFrom } };
    }
    const { metrics, by, period, date, interval } = params;
    const [start, end] = period === "custom" ? date.split(",") : [first, date ?? today];
    const row = (range, filters) =>
      Object.fromEntries(metrics.split(",").map((m) => [m, count(m, range, filters)]));
    const overall = row({ start, end }, params);
    let results = overall;
    if (interval) {
      results = buckets({ start, end }, interval).flatMap((range) =>
        (by ? idsOf(by) : [undefined]).map((id) => ({
          date: range.start,
          id,
          ...row(range, by ? { ...params, [by]: [id] } : params),
        }))
      );
    } else if (by) {
      results = (params[by] ?? idsOf(by)).map((id) => ({
        id,
        label: choicesOf(by)?.[id] ?? i18next.t("Example {{id}}", { id }),
        ...row({ start, end }, { ...params, [by]: [id] }),
      }));
      const wanted = (params.search ?? "").toLowerCase();
      results = results.filter(({ label }) => label.toLowerCase().includes(wanted));
      const left = ([name, all]) => [
        name,
        Math.max(
          0,
          results.reduce((rest, own) => rest - own[name], all)
        ),
      ];
      const unlisted = Object.fromEntries(Object.entries(overall).map(left));
      return { results, meta: { total: results.length, overall, unlisted } };
    }
    return { results, meta: { total: results.length ?? 1 } };
  }

  return async (body) =>
    Object.fromEntries(Object.entries(body).map(([label, q]) => [label, answer(q)]));
}
