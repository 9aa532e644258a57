import {
  act,
  cleanup,
  configure,
  render,
  screen,
  waitFor,
  within,
} from "@testing-library/react";
import { SETTINGS, TODAY } from "@settings";
import userEvent from "@testing-library/user-event";
import React from "react";
import { OverridableContext } from "react-overridable";
import { componentsMap } from "./components_map";
import { Dashboard } from "./Dashboard";
import { syntheticTransport } from "./data/synthetic";
import { ApiError } from "./data/transport";
import { registerWidget } from "./registry";

// jsdom lays nothing out. The browser tests draw the charts.
vi.mock("./charts/Chart", () => ({ Chart: () => null }));

const synthetic = syntheticTransport(TODAY, SETTINGS.dimensions);

function show(components, { transport = synthetic, overrides = {}, layout } = {}) {
  const settings = {
    ...SETTINGS,
    defaultRanges: { day: "30days", month: "12months" },
    testData: true,
    layout: layout ?? { tabs: [{ name: "one", rows: [{ components }] }] },
  };
  render(
    <OverridableContext.Provider value={overrides}>
      <Dashboard settings={settings} transport={transport} accent="rgb(0, 0, 0)" />
    </OverridableContext.Provider>
  );
}

/** A transport that answers every figure with `value(params)`. */
const figures = (value) => async (body) => {
  const answers = await synthetic(body);
  for (const [label, { stat, params }] of Object.entries(body)) {
    if (stat.endsWith("aggregate"))
      answers[label].results[params.metrics] = await value(params);
  }
  return answers;
};

const VIEWS = { component: "SingleStatViews" };
const DOWNLOADS = { component: "SingleStatDownloads" };
const widget = (name) => screen.getByRole("group", { name });
const reaches = (name, state) =>
  waitFor(() => expect(widget(name).dataset.state).toBe(state));
const earlier = () =>
  userEvent.click(screen.getByRole("button", { name: "Earlier period" }));

configure({ asyncUtilTimeout: 20000 });
beforeEach(() => window.history.replaceState(null, "", "/stats"));
afterEach(cleanup);

test("every widget draws, all from one request", async () => {
  const transport = vi.fn(synthetic);
  const names = [...componentsMap.keys()].filter((name) => name !== "MultiDisplay");
  show(
    names.map((component) => ({ component })),
    { transport }
  );
  const ready = () => document.querySelectorAll('[data-state="ready"]');
  await waitFor(() => expect(ready()).toHaveLength(names.length - 1), {
    timeout: 20000,
  });
  expect(transport).toHaveBeenCalledTimes(1);
});

test("earlier data stays while the next loads, and a late answer is dropped", async () => {
  const release = {};
  const value = ({ date, metrics }) =>
    date.endsWith(TODAY) || metrics !== "unique_views"
      ? 111
      : new Promise((resolve) => (release[date.slice(0, 4)] = resolve));
  show([VIEWS], { transport: figures(value) });
  await within(widget("Views")).findByText("111");
  await earlier();
  await waitFor(() => expect(release[2023]).toBeDefined());
  await earlier();
  await waitFor(() => expect(release[2022]).toBeDefined());
  expect(widget("Views").getAttribute("aria-busy")).toBe("true");
  expect(widget("Views").textContent).toContain("111");
  release[2022](333);
  await within(widget("Views")).findByText("333");
  await act(async () => {
    release[2023](222);
    await new Promise((resolve) => setTimeout(resolve, 50));
  });
  expect(widget("Views").textContent).toContain("333");
});

test("a failure stays in its widget, and a retry mends it", async () => {
  let broken = true;
  const value = ({ metrics }) =>
    broken && metrics === "unique_views"
      ? Promise.reject(new ApiError(500, "Out of order"))
      : 7;
  show([VIEWS, DOWNLOADS], { transport: figures(value) });
  expect(widget("Views").dataset.state).toBe("loading");
  await reaches("Views", "failed");
  await reaches("Downloads", "ready");
  expect(widget("Views").textContent).toContain("Out of order");
  broken = false;
  await userEvent.click(screen.getByRole("button", { name: "Try again" }));
  await reaches("Views", "ready");
});

test("a layout may name any metric of the API", async () => {
  const value = ({ metrics }) => (metrics === "citations" ? 42 : 0);
  show([{ component: "SingleStatBox", metric: "citations" }], {
    transport: figures(value),
  });
  await reaches("Citations", "ready");
  expect(widget("Citations").textContent).toContain("42");
});

test("a default view is offered even if it is not among the available ones", async () => {
  show([
    {
      component: "SubjectsMultiDisplay",
      available_views: ["list"],
      default_view: "pie",
    },
  ]);
  await reaches("Subjects", "ready");
  const isChosen = (name) =>
    screen.getByRole("button", { name }).getAttribute("aria-pressed");
  expect([isChosen("Pie chart"), isChosen("List")]).toEqual(["true", "false"]);
  expect(screen.queryByRole("button", { name: "Bar chart" })).toBeNull();
});

test("a refusal is not a failure", async () => {
  show([VIEWS], { transport: () => Promise.reject(new ApiError(403, "No")) });
  await reaches("Views", "forbidden");
  expect(screen.queryByText("Try again")).toBeNull();
});

test("a country filters the page, and leaves figures about records without meaning", async () => {
  show([
    { component: "TopCountriesMultiDisplay" },
    { component: "SingleStatRecordCount" },
  ]);
  await userEvent.click(await screen.findByRole("button", { name: "Brazil" }));
  expect(window.location.search).toBe("?f.country=BR");
  await reaches("New records", "inapplicable");
  await userEvent.click(
    within(screen.getByRole("list", { name: "Filters" })).getByRole("button")
  );
  await reaches("New records", "ready");
  expect(window.location.search).toBe("");
});

test.each([
  [{ component: "SingleStatVeiws" }, '“component” is "SingleStatVeiws"'],
  [{ component: "constructor" }, '“component” is "constructor"'],
  [{ ...DOWNLOADS, width: 17 }, "“width” is 17"],
  [{ ...DOWNLOADS, props: "x" }, '“props” is "x"'],
  [
    { component: "SubjectsMultiDisplay", default_view: "cloud" },
    "Expected: list, pie, bar",
  ],
  [{ component: "StatsChart", display_subcounts: ["by_colours"] }, "by_colours"],
  [{ component: "MultiDisplay" }, "“by” is missing"],
  [null, "“components” is null"],
])("the mistake in %j is named, and the rest draws", async (entry, message) => {
  show([entry, VIEWS]);
  await reaches("Views", "ready");
  expect(screen.getByText(/^Mistake in the layout/).parentNode.textContent).toContain(
    message
  );
});

test.each([
  [{}, "“tabs” is missing"],
  [{ tabs: [7] }, "“rows” is missing"],
  [{ tabs: [{ name: "a", rows: [{ widgets: [] }] }] }, "“components” is missing"],
])("the mistake in the layout %j is named", (layout, message) => {
  show([], { layout });
  expect(document.body.textContent).toContain(message);
});

test("a day of implausible use is flagged", async () => {
  const transport = async (body) => {
    const answers = await synthetic(body);
    const days = [{ date: "2025-02-03" }, { date: "2025-02-03" }];
    Object.values(answers).forEach(({ meta }) => meta && (meta.suspicious_days = days));
    return answers;
  };
  show([VIEWS], { transport });
  expect(await screen.findByText(/^Unusual activity on Feb 3, 2025: /)).toBeTruthy();
});

test("a failed check for implausible use says so", async () => {
  show([VIEWS], { transport: () => Promise.reject(new Error("Away")) });
  expect(await screen.findByText("Could not check for unusual activity.")).toBeTruthy();
});

test("a widget that throws leaves the others", async () => {
  const quiet = vi.spyOn(console, "error").mockImplementation(() => {});
  registerWidget("Broken", () => {
    throw new Error("It broke");
  });
  show([{ component: "Broken" }, VIEWS]);
  await reaches("Views", "ready");
  expect(document.body.textContent).toContain("It broke");
  quiet.mockRestore();
});

test("a site overrides a widget, a family and the frame", async () => {
  const overrides = {
    "InvenioStatsDashboard.SingleStatViews": () => "[own views]",
    "InvenioStatsDashboard.SingleStatBox": ({ metric }) => `[own ${metric} box]`,
    "InvenioStatsDashboard.Frame": ({ widgets }) => <div>[own frame]{widgets}</div>,
  };
  show([VIEWS, DOWNLOADS], { overrides });
  expect(document.body.textContent).toBe("[own frame][own views][own downloads box]");
});
