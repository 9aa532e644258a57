// What the server hands a dashboard, for the JavaScript tests to vary.

import catalog from "./catalog.json";

export const TODAY = "2025-03-15";

export const SETTINGS = {
  community: "global",
  subject: "Example",
  title: "Statistics",
  headingLevel: 1,
  today: TODAY,
  maxHistoryYears: 15,
  defaultRanges: { month: "12months" },
  api: { url: "/api/stats", authenticated: true },
  filters: {},
  variants: [],
  ...catalog,
};
