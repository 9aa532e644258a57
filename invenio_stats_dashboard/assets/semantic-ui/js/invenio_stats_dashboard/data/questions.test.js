import catalog from "@catalog";
import { setMetrics } from "./metrics";
import { ranking, timeline, total, withHints } from "./questions";
import { httpTransport } from "./transport";

setMetrics(catalog.metrics);

function scopeWith(answers, more = {}, through = "2025-03-15") {
  const reach = { through, first_day: null };
  const all = {
    "community-stats-progress": () => ({ usage: reach, records: reach }),
    ...answers,
  };
  return {
    ask: async (stat, params) => all[stat](params),
    start: "2025-01-01",
    end: "2025-03-15",
    today: "2025-03-15",
    granularity: "month",
    filters: {},
    ...more,
  };
}

const delta = (day, views) => ({
  period_start: day,
  pending: views === null,
  totals: { view: { unique_count: views } },
});
const deltas = (...views) => ({
  "community-stats": () => ({
    usage_deltas: views.map((n, i) => delta(`2025-0${i + 1}-01`, n)),
  }),
});
const VIEWS = { metric: "views" };

test("the interval that holds today is unfinished", async () => {
  const { points } = await timeline(scopeWith(deltas(5, 7, 2)), VIEWS);
  expect(points.map((p) => [p.value, p.unfinished])).toEqual([
    [5, false],
    [7, false],
    [2, true],
  ]);
});

test("days that no run has reached are pending, never zero", async () => {
  const scope = scopeWith(deltas(5, 3, null), {}, "2025-02-10");
  const { points } = await timeline(scope, VIEWS);
  expect(points[1]).toMatchObject({ value: 3, end: "2025-02-10", unfinished: true });
  expect(points[2]).toMatchObject({ value: null, pending: true });
  expect(await total(scope, VIEWS)).toEqual({
    value: 8,
    pending: false,
    end: "2025-02-10",
  });
  const before = scopeWith(deltas(null, null, null), {}, null);
  expect(await total(before, VIEWS)).toMatchObject({ value: null, pending: true });
});

test("a filtered running total includes what came before the range", async () => {
  const results = [1, 2, 4].map((n, i) => ({
    date: `2025-0${i + 1}-01`,
    unique_views: n,
  }));
  const answers = {
    "community-explore-timeseries": () => ({ results }),
    "community-explore-aggregate": () => ({ results: { unique_views: 107 } }),
  };
  const scope = scopeWith(answers, { filters: { country: ["DE"] } });
  const { points } = await timeline(scope, { ...VIEWS, cumulative: true });
  expect(points.map((point) => point.value)).toEqual([101, 103, 107]);
});

test("the uploaders of a period are counted afresh, not added up", async () => {
  const answers = {
    "community-explore-aggregate": () => ({ results: { uploaders: 2 } }),
  };
  expect((await total(scopeWith(answers), { metric: "uploaders" })).value).toBe(2);
});

test("versions with one title are told apart", async () => {
  const results = ["Maps", "Other", "Maps"].map((label, i) => ({
    id: `id-${i}`,
    version: `v${i}`,
    label,
    unique_views: 1,
  }));
  const answers = {
    "community-explore-breakdown": () => ({ results, meta: { total: 3 } }),
  };
  const { rows } = await ranking(scopeWith(answers), { ...VIEWS, by: "pid" });
  expect(withHints(rows).map((row) => row.hint)).toEqual(["v0", undefined, "v2"]);
});

test("a full ranking has all of 12,000 rows", async () => {
  const all = Array.from({ length: 12000 }, (_, i) => ({
    id: i,
    unique_views: 12000 - i,
  }));
  const answers = {
    "community-explore-breakdown": ({ page, pageSize }) => ({
      results: all.slice((page - 1) * pageSize, page * pageSize),
      meta: { total: all.length },
    }),
  };
  const { rows } = await ranking(scopeWith(answers), {
    ...VIEWS,
    by: "pid",
    atLeast: Infinity,
  });
  expect(rows.reduce((sum, row) => sum + row.value, 0)).toBe((12000 * 12001) / 2);
});

test("a long ranking comes as one file, not as many pages", async () => {
  const all = Array.from({ length: 4000 }, (_, id) => ({ id, unique_views: 1 }));
  const fetch = vi.fn(async () => Response.json({ results: all }));
  vi.stubGlobal("fetch", fetch);
  const firstPage = vi.fn(() => ({
    results: all.slice(0, 1000),
    meta: { total: 4000 },
  }));
  const scope = scopeWith(
    { "community-explore-breakdown": firstPage },
    {
      community: "ice",
      filters: { country: ["DE", "FR"] },
      askForAll: httpTransport({ url: "/api/stats" }).all,
    }
  );
  const { rows } = await ranking(scope, { ...VIEWS, by: "pid", atLeast: Infinity });
  vi.unstubAllGlobals();
  expect([rows.length, firstPage.mock.calls.length]).toEqual([4000, 1]);
  expect(fetch.mock.calls[0][0]).toBe(
    "/api/stats/breakdown?country=DE&country=FR&community_id=ice&period=custom&date=2025-01-01%2C2025-03-15&metrics=unique_views&by=pid&format=json"
  );
});
