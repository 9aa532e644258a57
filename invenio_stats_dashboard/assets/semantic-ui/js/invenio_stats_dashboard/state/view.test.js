import catalog from "@catalog";
import { allDimensions } from "./dimensions";
import { step } from "./range";
import { readChoice, resolveView, writeChoice } from "./view";

const TODAY = "2025-03-15";
const config = {
  today: TODAY,
  tabs: [{ name: "one" }, { name: "two", showsBasis: true }],
  variants: [],
  filters: {},
  dimensions: allDimensions(catalog.dimensions),
  maxHistoryYears: 15,
  defaultGranularity: "month",
  defaultComparison: "previous",
  defaultRanges: { day: "30days", month: "12months" },
};
const viewOf = (search, more) =>
  resolveView(readChoice(search), { ...config, ...more });

test("a bare address shows the defaults", () => {
  expect(viewOf("")).toMatchObject({
    tab: { name: "one" },
    granularity: "month",
    start: "2024-04-01",
    end: TODAY,
    previous: { start: "2023-04-01", end: "2024-03-15" },
  });
});

test("nonsense in the address falls back to the defaults", () => {
  const search =
    "?tab=x&per=eon&range=0days&from=2025-02-30&to=soon&compare=x&basis=x" +
    "&f.nothing=1&f.__proto__=1&f.constructor=1";
  expect(viewOf(search)).toEqual(viewOf(""));
});

test("a custom range ends by today and starts within the history", () => {
  expect(viewOf("?from=1999-01-01&to=2999-01-01")).toMatchObject({
    start: "2011-01-01",
    end: TODAY,
  });
});

test("a range with too many days to draw is shown by week", () => {
  expect(viewOf("?per=day&from=2020-01-01&to=2024-12-31").granularity).toBe("week");
});

test("the date basis holds only on a tab that shows its control", () => {
  expect(viewOf("?basis=published").basis).toBe("added");
  expect(viewOf("?basis=published&tab=two").basis).toBe("published");
});

test("all time starts with the first record, but submissions may be older", () => {
  const tabs = [{ name: "one" }, { name: "review", showsReviews: true }];
  const more = { tabs, firstDay: "2023-10-01" };
  expect(viewOf("?range=all", more).start).toBe("2023-10-01");
  expect(viewOf("?range=all&tab=review", more).start).toBe("2011-01-01");
});

test("the address cannot widen a fixed filter", () => {
  const view = viewOf("?f.pid=other&f.country=DE", { filters: { pid: ["mine"] } });
  expect(view.filters).toEqual({ country: ["DE"] });
});

test("a choice survives the address, beside other parameters and dashboards", () => {
  const choice = { tab: "two", filters: { subjects: ["a&b=c, d", "中文"] } };
  const search = writeChoice(
    "?q=x&tab=one&f.country=DE&d2.f.country=FR",
    choice,
    "d2."
  );
  expect(readChoice(search, "d2.")).toEqual(choice);
  expect(readChoice(search)).toEqual({ tab: "one", filters: { country: ["DE"] } });
  expect(new URLSearchParams(search).get("q")).toBe("x");
});

test("a step back gives whole months, and a step forward returns to the present", () => {
  const back = viewOf(writeChoice("", { ...step(viewOf(""), -1, TODAY), filters: {} }));
  expect(back).toMatchObject({ start: "2023-04-01", end: "2024-03-31" });
  expect(step(back, 1, TODAY)).toEqual({ range: "12months", from: null, to: null });
  expect(step(viewOf(""), 1, TODAY)).toBeNull();
  expect(step(viewOf("?range=all"), -1, TODAY)).toBeNull();
});

test.each([
  ["lastmonth", "2025-02-01", "2025-02-28", "2025-01-31", "day"],
  ["lastyear", "2024-01-01", "2024-12-31", "2023-12-31", "month"],
  ["academic", "2024-09-01", TODAY, "2024-03-15", "week"],
  ["lastacademic", "2023-09-01", "2024-08-31", "2023-08-31", "month"],
  ["30days", "2025-02-14", TODAY, "2025-02-13", "day"],
])("%s is %s to %s", (range, start, end, before, granularity) => {
  expect(viewOf(`?range=${range}`)).toMatchObject({
    start,
    end,
    previous: { end: before },
    granularity,
  });
  expect(viewOf(`?range=${range}&per=quarter`)).toMatchObject({ start, end });
});

test("steps go through whole academic years", () => {
  const stepped = (view, way) =>
    viewOf(writeChoice("", { ...step(view, way, TODAY), filters: {} }));
  const back = stepped(viewOf("?range=lastacademic"), -1);
  expect(back).toMatchObject({ start: "2022-09-01", end: "2023-08-31" });
  expect(stepped(back, 1)).toMatchObject({ start: "2023-09-01", end: "2024-08-31" });
  expect(stepped(stepped(back, 1), 1)).toMatchObject({
    rangeName: "academic",
    end: TODAY,
  });
});

test("nothing is shown of, or compared with, a time before the data", () => {
  const young = { firstDay: "2025-01-20" };
  expect(viewOf("?range=all", young)).toMatchObject({
    start: "2025-01-20",
    granularity: "day",
  });
  expect(viewOf("", young).previous).toBeNull();
  expect(viewOf("?range=all&tab=two&basis=published", young).start).toBe("2011-01-01");
  const record = { earliestDay: "2025-01-20", defaultRange: "all" };
  ["", "?range=12months", "?range=lastyear"].forEach((search) =>
    expect(viewOf(search, record)).toMatchObject({ start: "2025-01-20", end: TODAY })
  );
});
