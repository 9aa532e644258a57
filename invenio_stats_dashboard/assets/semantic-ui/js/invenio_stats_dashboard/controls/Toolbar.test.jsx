import { SETTINGS, TODAY } from "@settings";
import { cleanup, configure, render, screen, waitFor } from "@testing-library/react";
import userEvent from "@testing-library/user-event";
import React from "react";
import { Dashboard } from "../Dashboard";
import { syntheticTransport } from "../data/synthetic";
import { wholeMonths } from "../export/counter";
import { save } from "../export/files";

vi.mock("../charts/Chart", () => ({ Chart: () => null }));
vi.mock("../export/files", () => ({ save: vi.fn() }));

const NOBODY = { frequency: null, next: null, email: "a&b@example.org", paused: false };
const QUARTERLY = {
  ...NOBODY,
  frequency: "quarterly",
  next: { start: "2025-01-01", end: "2025-03-31" },
};

/** Draw a dashboard whose server gives these [status, body] in turn. */
function show(offers, answers, search = "") {
  window.history.replaceState(null, "", `/stats${search}`);
  const fetch = vi.fn(async () => {
    const [status, body] = answers.shift();
    return new Response(JSON.stringify(body), { status });
  });
  vi.stubGlobal("fetch", fetch);
  const settings = {
    ...SETTINGS,
    community: "physics",
    subject: "Physics",
    layout: { tabs: [{ name: "one", rows: [] }] },
    ...offers,
  };
  render(
    <Dashboard
      settings={settings}
      transport={syntheticTransport(TODAY)}
      accent="rgb(0, 0, 0)"
    />
  );
  return fetch;
}

const MAIL = { subscriptionUrl: "/subscription" };
const COUNTER = { counterUrl: "/counter/" };
const button = (name) => screen.findByRole("button", { name });
const press = async (name) => userEvent.click(await button(name));
const alert = async () => (await screen.findByRole("alert")).textContent;

configure({ asyncUtilTimeout: 20000 });
afterEach(() => {
  cleanup();
  vi.clearAllMocks();
  vi.unstubAllGlobals();
});

test("a reader subscribes, sees it on the button, and ends it", async () => {
  const fetch = show(MAIL, [
    [200, NOBODY],
    [200, QUARTERLY],
    [200, NOBODY],
  ]);
  await press("E-mail");
  await userEvent.click(await screen.findByRole("radio", { name: "Every quarter" }));
  await press("Subscribe");
  await button("E-mail: quarterly");
  screen.getByText(/covers Q1 2025, and goes to a&b@example\.org/);
  await press("Unsubscribe");
  expect(document.activeElement).toBe(await button("Subscribe"));
  expect(fetch.mock.calls.map(([, { method, body }]) => [method, body])).toEqual([
    ["GET", undefined],
    ["PUT", '{"frequency":"quarterly"}'],
    ["DELETE", undefined],
  ]);
});

test("a refused change says why, and does not look done", async () => {
  show(MAIL, [
    [200, QUARTERLY],
    [401, { message: "Please log in again." }],
  ]);
  await press("E-mail: quarterly");
  await press("Unsubscribe");
  expect(await alert()).toBe("Please log in again.");
  await button("E-mail: quarterly");
});

test("a state that could not be read is not shown as unsubscribed", async () => {
  show(MAIL, [
    [503, { message: "Away." }],
    [200, { ...QUARTERLY, paused: true }],
  ]);
  await press("E-mail");
  expect(await alert()).toBe("Away.");
  expect(screen.queryByText(/not subscribed/)).toBeNull();
  await press("Try again");
  await screen.findByText("This site has paused the sending.");
});

test("a dashboard offers only what its page names", async () => {
  const fetch = show({}, []);
  await press("Export");
  expect(screen.queryByText(/COUNTER|E-mail/)).toBeNull();
  expect(fetch).not.toHaveBeenCalled();
});

test.each([
  ["2024-04-01", "2025-03-15", { start: "2024-04-01", end: "2025-02-28" }],
  ["2024-01-31", "2024-02-01", { start: "2024-01-01", end: "2024-02-29" }],
  ["2025-02-28", "2025-03-15", { start: "2025-02-01", end: "2025-02-28" }],
  ["2025-03-01", "2025-03-15", null],
])("COUNTER's months for %s to %s", (start, end, months) => {
  expect(wholeMonths({ start, end }, TODAY)).toEqual(months);
});

test("a COUNTER report is asked for the range's months", async () => {
  const fetch = show(COUNTER, [[200, {}]], "?from=2024-11-20&to=2025-01-05");
  await press("Export");
  const reports = screen.getByRole("combobox", { name: "COUNTER report" });
  await userEvent.selectOptions(reports, "Dataset Report (DSR)");
  await press("JSON");
  await waitFor(() => expect(save).toHaveBeenCalledOnce());
  expect(fetch.mock.calls[0][0]).toBe(
    "/counter/dsr?community_id=physics&begin_date=2024-11&end_date=2025-01&format=json"
  );
});

test("a refused COUNTER report is a message, and no file", async () => {
  show(COUNTER, [[403, { message: "Permission denied." }]]);
  await press("Export");
  await press("TSV");
  expect(await alert()).toBe("The file could not be made: Permission denied.");
  expect(save).not.toHaveBeenCalled();
});

test("the running month alone has no COUNTER report", async () => {
  show(COUNTER, [], "?from=2025-03-02");
  await press("Export");
  screen.getByText(/cover months that are over/);
  expect(screen.queryByRole("button", { name: "TSV" })).toBeNull();
});
