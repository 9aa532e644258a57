import catalog from "@catalog";
import { SETTINGS, TODAY } from "@settings";
import { cleanup, configure, render, screen, waitFor } from "@testing-library/react";
import userEvent from "@testing-library/user-event";
import React from "react";
import { OverridableContext } from "react-overridable";
import { Dashboard } from "../Dashboard";
import { syntheticTransport } from "../data/synthetic";

const drawn = vi.hoisted(() => ({}));
vi.mock("../charts/Chart", () => ({
  Chart: ({ option }) => {
    drawn.option = option;
    return null;
  },
}));

const synthetic = syntheticTransport(TODAY, catalog.dimensions);
const VIEWS = { component: "SingleStatViews" };
const row = (id, label, views, downloads) => ({
  id,
  label,
  left_out_views: views,
  left_out_downloads: downloads,
});
const REASONS = [row("robot", "Robots", 1200, 0), row("draft", "Drafts", 0, 1)];

/** A server with 5,000 views and 40 downloads in any period, and twice that in all time. */
const server = ({ reasons = REASONS, strictFrom = null, suspicious = [] } = {}) =>
  vi.fn(async (body) => {
    const answers = await synthetic(body);
    for (const [label, { stat, params }] of Object.entries(body)) {
      const answer = answers[label];
      const times = params.period === "all" ? 2 : 1;
      if (stat.endsWith("progress")) answer.usage.strict_from = strictFrom;
      else if (params.by === "reason") answer.results = reasons;
      else if (stat.endsWith("aggregate")) {
        answer.results = { unique_views: 5000 * times, unique_downloads: 40 * times };
        answer.meta.suspicious_days = suspicious;
      }
    }
    return answers;
  });

async function show(
  components,
  transport,
  { search = "", overrides = {}, ...more } = {}
) {
  window.history.replaceState(null, "", `/stats${search}`);
  const settings = {
    ...SETTINGS,
    testData: true,
    ...more,
    layout: { tabs: [{ name: "one", rows: [{ components }] }] },
  };
  render(
    <OverridableContext.Provider value={overrides}>
      <Dashboard settings={settings} transport={transport} accent="rgb(0, 0, 0)" />
    </OverridableContext.Provider>
  );
  await waitFor(() => expect(document.querySelector('[aria-busy="true"]')).toBeNull());
}

const text = (selector) => document.querySelector(selector)?.textContent;
const cells = (name) =>
  [...screen.getByRole("table", { name }).tBodies[0].rows].map((own) =>
    [...own.cells].map((cell) => cell.firstChild.textContent)
  );
const askedForReasons = (transport) =>
  Object.values(transport.mock.calls[0][0])
    .map(({ params }) => params)
    .filter(({ by }) => by === "reason");

configure({ asyncUtilTimeout: 20000 });
afterEach(cleanup);

describe("what was left out", () => {
  test("adds up to InvenioRDM's count, under the filters and in one request", async () => {
    const transport = server();
    await show([VIEWS], transport, { search: "?f.country=BR" });
    await screen.findByText("Left out in this period: 1,200 views and 1 download.");
    const why = screen.getByRole("button", { name: "Why hits are left out" });
    expect(why.getAttribute("aria-expanded")).toBe("false");
    await userEvent.click(why);
    expect(why.getAttribute("aria-expanded")).toBe("true");
    expect(cells("This period")).toEqual([
      ["Robots", "1,200", "0"],
      ["Drafts", "0", "1"],
      ["Left out", "1,200", "1"],
      ["+ Counted here", "5,000", "40"],
      ["= InvenioRDM's count", "6,200", "41"],
    ]);
    expect(transport).toHaveBeenCalledTimes(1);
    expect(askedForReasons(transport)).toMatchObject([
      { country: ["BR"], date: `2024-04-01,${TODAY}` },
    ]);
  });

  test("is not mentioned if it is nothing", async () => {
    await show([VIEWS], server({ reasons: [] }));
    expect(text(".stats-left-out")).toBeUndefined();
  });

  test.each([
    [{ component: "SingleStatRecordCount" }, 0],
    [{ component: "SubjectsMultiDisplay" }, 0],
    [{ component: "StatsChart" }, 1],
    [{ component: "SingleStatBox" }, 1],
    [{ component: "MultiDisplay", by: "continent" }, 1],
  ])("is asked for a tab with %j %d times", async (component, times) => {
    const transport = server();
    await show([component], transport);
    expect(askedForReasons(transport)).toHaveLength(times);
  });

  test("reaches back to the beginning on a tab of running totals", async () => {
    await show([{ component: "SingleStatViewsCumulative" }], server());
    await screen.findByText(/^Left out to date/);
    expect(cells("To date").pop()).toEqual(["= InvenioRDM's count", "11,200", "81"]);
  });

  test("has no views under a filter on a file", async () => {
    await show([VIEWS], server(), { search: "?f.file=1" });
    await screen.findByText("Left out in this period: 1 download.");
    expect(cells("This period").pop()).toEqual(["= InvenioRDM's count", "–", "41"]);
  });

  test.each([
    ["parent", "All time, all versions"],
    ["pid", "All time, this version"],
  ])("is an equation for one %s, whatever the reader filters", async (by, title) => {
    const transport = server();
    await show([VIEWS], transport, {
      search: "?f.country=BR",
      filters: { [by]: ["1"] },
    });
    await screen.findByText(
      "Views: 10,000 counted + 1,200 left out = 11,200 on the record's page, which may lag"
    );
    expect(text(".stats-equations b")).toBe(title);
    const allTime = askedForReasons(transport).find(({ period }) => period === "all");
    expect([allTime[by], allTime.country]).toEqual([["1"], undefined]);
    expect(transport).toHaveBeenCalledTimes(1);
  });

  test("is one table where a record's period holds all its hits", async () => {
    const more = { search: "?range=all", filters: { parent: ["1"] } };
    await show([{ component: "SingleStatViewsCumulative" }], server(), more);
    await screen.findByRole("table", { name: "All time, all versions" });
    expect(screen.getAllByRole("table")).toHaveLength(1);
  });

  test("stays when a site overrides the summary", async () => {
    const overrides = { "InvenioStatsDashboard.Summary": () => null };
    await show([VIEWS], server(), { overrides });
    await screen.findByText(/^Left out in this period/);
  });

  test("says so if it could not be loaded", async () => {
    await show([VIEWS], () => Promise.reject(new Error("Away")));
    await screen.findByText("Could not check what was left out.");
  });

  test("has the real reasons in test data", async () => {
    await show([VIEWS], synthetic);
    await screen.findByText(/^Left out in this period/);
    expect(cells("This period")[0][0]).toBe("Robots and crawlers");
  });
});

describe("the dimension of reasons", () => {
  const chart = { component: "StatsChart", display_subcounts: ["reason", "country"] };
  const splits = () =>
    [...screen.getByRole("combobox", { name: "Split by" }).options].map((o) => o.value);

  test.each([
    ["views", ["", "country"]],
    ["metadata_downloads", ["", "country"]],
    ["left_out_views", ["", "reason", "country"]],
  ])("a chart of %s splits by %j", async (metric, offered) => {
    await show([{ ...chart, metrics: [metric] }], synthetic);
    expect(splits()).toEqual(offered);
  });

  test("is in no menu unasked", async () => {
    await show([{ component: "StatsChart", metrics: ["left_out_views"] }], synthetic);
    expect(splits()).not.toContain("reason");
  });

  test("lists left-out views, and as a filter applies to nothing else", async () => {
    await show([{ component: "MultiDisplay", by: "reason" }, VIEWS], synthetic, {
      search: "?f.reason=robot",
    });
    expect(text(".stats-ranking tbody th")).toBe("Robots and crawlers");
    expect(text(".stats-ranking thead")).toContain("Views left out");
    await waitFor(() => expect(text(".stats-chips")).toContain("Robots and crawlers"));
    expect(screen.getByRole("group", { name: "Views" }).dataset.state).toBe(
      "inapplicable"
    );
  });

  test("with another metric is a mistake in the layout", async () => {
    await show(
      [{ component: "MultiDisplay", by: "reason", metric: "views" }],
      synthetic
    );
    expect(text(".stats-cell")).toContain(
      "Expected: left_out_views, left_out_downloads."
    );
  });
});

describe("the day from which counting is stricter", () => {
  test.each([
    ["2024-10-07", "", true],
    ["2024-04-01", "", false],
    ["2024-04-01", "?compare=previous", true],
    ["2023-04-01", "?compare=previous", false],
    ["2024-10-07", "?from=2024-01-01&to=2024-10-06", true],
  ])("%s is named on the page %s: %s", async (strictFrom, search, isNamed) => {
    await show([VIEWS], server({ strictFrom }), { search });
    expect(Boolean(text(".stats-strictness"))).toBe(isNamed);
  });

  test("is a labelled line in a chart of usage, and a sentence in its table", async () => {
    await show(
      [{ component: "TrafficStatsChart" }],
      server({ strictFrom: "2024-10-07" })
    );
    const { data } = drawn.option.series[0].markLine;
    expect(drawn.option.xAxis.data[data[0].xAxis]).toBe("2024-10-01");
    expect(data[0].label.formatter()).toBe("Stricter counting from \nOct 7, 2024");
    expect(text(".stats-widget .stats-unseen")).toMatch(
      /^Counting is stricter from Oct 7/
    );
    await userEvent.click(screen.getByRole("button", { name: "Data table" }));
    screen.getByRole("rowheader", {
      name: "Oct 2024 Stricter counting from Oct 7, 2024",
    });
    expect(text(".stats-widget-footer")).toContain("need not mean fewer readers");
  });

  test("is not in a chart of records", async () => {
    await show(
      [{ component: "ContentStatsChart" }],
      server({ strictFrom: "2024-10-07" })
    );
    expect(drawn.option.series[0].markLine).toBeUndefined();
    expect(text(".stats-strictness")).toBeUndefined();
  });
});

test("a wave is not blamed on one visitor", async () => {
  const suspicious = [
    { date: "2025-02-03", kind: "country" },
    { date: "2025-02-03", kind: "referrer" },
    { date: "2025-01-09", kind: "record" },
  ];
  await show([VIEWS], server({ suspicious }));
  await waitFor(() =>
    expect(text(".stats-caution")).toMatch(
      /^Unusual activity on Jan 9, 2025: one visitor or record .* on Feb 3, 2025: a sudden wave/
    )
  );
});
