// Calendar arithmetic on UTC days. A day is "YYYY-MM-DD"; a range is { start, end },
// both inclusive.

import { DateTime } from "luxon";

export const GRANULARITIES = ["day", "week", "month", "quarter", "year"];

// More intervals than this cannot be told apart in a chart.
const MAX_BUCKETS = 800;

const at = (day) => DateTime.fromISO(day, { zone: "utc" });

export const isDay = (text) => /^\d{4}-\d{2}-\d{2}$/.test(text) && at(text).isValid;
export const earlier = (a, b) => (a < b ? a : b);
export const later = (a, b) => (a > b ? a : b);
export const startOf = (day, unit) => at(day).startOf(unit).toISODate();
export const endOf = (day, unit) => at(day).endOf(unit).toISODate();
export const add = (day, count, unit) =>
  at(day)
    .plus({ [unit]: count })
    .toISODate();

/** How many days, weeks, months, quarters or years the range touches. */
export function countBuckets({ start, end }, unit) {
  const span = at(end).startOf(unit).diff(at(start).startOf(unit), unit);
  return Math.round(span.as(unit)) + 1;
}

/** The range cut into calendar units, the first and the last clipped to it. */
export function buckets({ start, end }, unit) {
  const result = [];
  for (let day = start; day <= end; day = add(endOf(day, unit), 1, "day")) {
    result.push({ start: day, end: earlier(endOf(day, unit), end) });
  }
  return result;
}

export const fits = (range, unit) => countBuckets(range, unit) <= MAX_BUCKETS;

/** "12months" as { count: 12, unit: "month" }; null for any other text. */
export function parsePreset(name) {
  const match = /^([1-9]\d{0,2})(day|week|month|quarter|year)s?$/.exec(name);
  return match && { count: Number(match[1]), unit: match[2] };
}

/**
 * The last `count` units up to `end`; the unit that holds `end` is one of them. A year may
 * begin on another day than 1 January, `from`, which is "MM-DD".
 */
export function lastUnits({ count, unit, from }, end) {
  const own = from ? `${end.slice(0, 4)}-${from}` : startOf(end, unit);
  return { start: add(own, (own > end ? 0 : 1) - count, unit), end };
}

/** The last day of a preset's unit that holds `day`. */
export const endOfUnit = (preset, day) =>
  add(add(lastUnits({ ...preset, count: 1 }, day).start, 1, preset.unit), -1, "day");

/** The granularity that suits a range whose reader has chosen none. */
export function suitedTo(range, preset) {
  if (preset?.count > 2) return preset.unit;
  const days = countBuckets(range, "day");
  const most = { day: 93, week: 200, month: 1500, quarter: 3000 };
  return GRANULARITIES.find((unit) => days <= (most[unit] ?? Infinity));
}

function move({ start, end }, count, unit) {
  const closesMonth = !["day", "week"].includes(unit) && end === endOf(end, "month");
  const moved = add(end, count, unit);
  return {
    start: add(start, count, unit),
    end: closesMonth ? endOf(moved, "month") : moved,
  };
}

/**
 * The next (+1) or previous (-1) range of the same length. A preset moves by its own
 * units, so that eleven and a half months meet the same months of the year before.
 * A custom range moves by months if it is whole months, and otherwise by days.
 */
export function neighbour(range, direction, preset = null) {
  if (preset) return move(range, direction * preset.count, preset.unit);
  const wholeMonths =
    range.start === startOf(range.start, "month") &&
    range.end === endOf(range.end, "month");
  const unit = wholeMonths ? "month" : "day";
  return move(range, direction * countBuckets(range, unit), unit);
}

export const yearBefore = (range) => move(range, -1, "year");
