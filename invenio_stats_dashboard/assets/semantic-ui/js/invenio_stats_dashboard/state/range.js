// The period that the page shows, from what its address says.

import {
  add,
  earlier,
  endOfUnit,
  isDay,
  lastUnits,
  later,
  neighbour,
  parsePreset,
} from "./periods";

/** The periods that are over, each with the running one that it comes before. */
const FINISHED = { lastmonth: "1month", lastyear: "1year", lastacademic: "academic" };

const runningName = (name) =>
  Object.entries(FINISHED).find(([own]) => own === name)?.[1] ?? name;

const presetOf = (name, { academicYearStart: from = "09-01" }) =>
  runningName(name) === "academic"
    ? { count: 1, unit: "year", from }
    : parsePreset(runningName(name));

/** The first day that a reader can choose. */
function earliestOf({ today, maxHistoryYears, earliestDay }) {
  const { start } = lastUnits({ count: maxHistoryYears, unit: "year" }, today);
  return earlier(later(start, earliestDay ?? start), today);
}

/** A named period's days; null if there is no such name, or it ended before the earliest day. */
export function namedRange(name, config, last = config.today) {
  const preset = presetOf(name, config);
  if (!preset) return null;
  const isOver = runningName(name) !== name;
  const end = isOver ? add(lastUnits(preset, last).start, -1, "day") : last;
  const earliest = earliestOf(config);
  const start = later(lastUnits(preset, end).start, earliest);
  return end < earliest ? null : { start, end, preset };
}

/** `firstDay` is where the data begins, if that is known. `isNamed` says that the name fits. */
export function resolveRange(choice, fallback, config, firstDay) {
  const { today } = config;
  const earliest = earliestOf(config);
  const end =
    isDay(choice.to) && choice.to >= earliest ? earlier(choice.to, today) : today;
  if (isDay(choice.from) && choice.from <= end) {
    const start = later(choice.from, earliest);
    return { start, end, rangeName: "custom", preset: null, earliest, isNamed: false };
  }
  const rangeName = [choice.range, fallback, "12months"].find(
    (name) => name === "all" || namedRange(name, config, end)
  );
  const range =
    rangeName === "all"
      ? {
          start: earlier(later(firstDay ?? earliest, earliest), today),
          end: today,
          preset: null,
        }
      : namedRange(rangeName, config, end);
  return {
    ...range,
    rangeName,
    earliest,
    isNamed: rangeName === "all" || end === today,
  };
}

/** The change that steps the range back (-1) or forward (+1); null at either limit. */
export function step(view, direction, today) {
  const isAtLimit = direction < 0 ? view.start <= view.earliest : view.end >= today;
  if (isAtLimit || view.rangeName === "all") return null;
  const { start, end } = neighbour(view, direction, view.preset);
  if (!view.preset) return { from: start, to: earlier(end, today) };
  const last = direction < 0 ? add(view.start, -1, "day") : endOfUnit(view.preset, end);
  return {
    range: runningName(view.rangeName),
    from: null,
    to: last < today ? last : null,
  };
}

const FINER = { year: "month", quarter: "week", month: "day", week: "day", day: "day" };

/** The change that shows one of a chart's intervals alone. */
export const zoomTo = ({ start, end }, unit) => ({
  range: null,
  from: start,
  to: end,
  per: FINER[unit],
});
