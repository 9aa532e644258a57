import {
  buckets,
  countBuckets,
  isDay,
  lastUnits,
  neighbour,
  parsePreset,
  yearBefore,
} from "./periods";

const range = (start, end) => ({ start, end });

test("weeks are ISO weeks, and the first and last are clipped", () => {
  expect(buckets(range("2024-12-28", "2025-01-07"), "week")).toEqual([
    range("2024-12-28", "2024-12-29"),
    range("2024-12-30", "2025-01-05"),
    range("2025-01-06", "2025-01-07"),
  ]);
});

test("a change to summer time in the browser's zone costs no day", () => {
  expect(countBuckets(range("2025-03-01", "2025-03-31"), "day")).toBe(31);
  expect(countBuckets(range("2024-03-31", "2025-04-01"), "quarter")).toBe(6);
});

test.each([
  ["30days", "2025-02-14"],
  ["12weeks", "2024-12-23"],
  ["12months", "2024-04-01"],
  ["4quarters", "2024-04-01"],
  ["5years", "2021-01-01"],
  ["1month", "2025-03-01"],
])("%s up to 15 March 2025 starts on %s", (name, start) => {
  expect(lastUnits(parsePreset(name), "2025-03-15").start).toBe(start);
});

test("an unfinished preset is compared with as much of the period before", () => {
  expect(
    neighbour(range("2025-01-01", "2025-06-18"), -1, parsePreset("6months"))
  ).toEqual(range("2024-07-01", "2024-12-18"));
});

test("whole months move by months, other ranges by days", () => {
  expect(neighbour(range("2024-02-01", "2024-02-29"), 1)).toEqual(
    range("2024-03-01", "2024-03-31")
  );
  expect(neighbour(range("2024-03-05", "2024-03-14"), -1)).toEqual(
    range("2024-02-24", "2024-03-04")
  );
});

test("the February before has its leap day", () => {
  expect(yearBefore(range("2025-02-01", "2025-02-28"))).toEqual(
    range("2024-02-01", "2024-02-29")
  );
});

test.each(["2025-02-30", "2025-2-3", "20250203", "", undefined])(
  "%s is no day",
  (text) => {
    expect(isDay(text)).toBe(false);
  }
);
