// The question that the page answers, and its form in the URL. A "choice" is what the
// reader picked, and holds nothing for a default; a "view" is a choice made complete.

import {
  GRANULARITIES,
  add,
  earlier,
  endOf,
  fits,
  isDay,
  lastUnits,
  neighbour,
  parsePreset,
  yearBefore,
} from "./periods";

export const COMPARISONS = ["previous", "year", "none"];
export const BASES = ["added", "created", "published"];

const KEYS = ["tab", "show", "per", "range", "from", "to", "compare", "basis"];
const FILTER = "f.";

export function readChoice(search, prefix = "") {
  const choice = { filters: {} };
  new URLSearchParams(search).forEach((value, name) => {
    if (!name.startsWith(prefix) || !value) return;
    const key = name.slice(prefix.length);
    if (KEYS.includes(key)) choice[key] = value;
    const by = key.slice(FILTER.length);
    if (key.startsWith(FILTER) && !(by in Object.prototype)) {
      choice.filters[by] = [...new Set([...(choice.filters[by] ?? []), value])];
    }
  });
  return choice;
}

/** `search` with this dashboard's parameters replaced, and all others kept. */
export function writeChoice(search, choice, prefix = "") {
  const params = new URLSearchParams(search);
  [...params.keys()]
    .filter((name) => name.startsWith(prefix + FILTER))
    .forEach((name) => params.delete(name));
  KEYS.forEach((key) =>
    choice[key] ? params.set(prefix + key, choice[key]) : params.delete(prefix + key)
  );
  Object.entries(choice.filters).forEach(([by, ids]) =>
    ids.forEach((id) => params.append(prefix + FILTER + by, id))
  );
  const text = params.toString();
  return text && `?${text}`;
}

const oneOf = (allowed, ...candidates) => candidates.find((c) => allowed.includes(c));
const named = (items, name) => items.find((item) => item.name === name) ?? items[0];

function resolveRange(choice, granularity, { today, defaultRanges, maxHistoryYears }) {
  const history = lastUnits({ count: maxHistoryYears, unit: "year" }, today);
  const earliest = history.start;
  const end =
    isDay(choice.to) && choice.to >= earliest ? earlier(choice.to, today) : today;
  if (isDay(choice.from) && choice.from <= end) {
    const start = choice.from < earliest ? earliest : choice.from;
    return { start, end, rangeName: "custom", preset: null, earliest };
  }
  const rangeName = [choice.range, defaultRanges[granularity], "12months"].find(
    (name) => name === "all" || parsePreset(name)
  );
  if (rangeName === "all") return { ...history, rangeName, preset: null, earliest };
  const preset = parsePreset(rangeName);
  const { start } = lastUnits(preset, end);
  return {
    start: start < earliest ? earliest : start,
    end,
    rangeName,
    preset,
    earliest,
  };
}

/** Whatever in the choice makes no sense falls back to its default. */
export function resolveView(choice, config) {
  const tab = named(config.tabs, choice.tab);
  const wanted = oneOf(GRANULARITIES, choice.per, config.defaultGranularity, "month");
  const range = resolveRange(choice, wanted, config);
  const coarser = GRANULARITIES.slice(GRANULARITIES.indexOf(wanted));
  const compare =
    range.rangeName === "all"
      ? "none"
      : oneOf(COMPARISONS, choice.compare, config.defaultComparison, "none");
  const earlierRange = {
    previous: () => neighbour(range, -1, range.preset),
    year: () => yearBefore(range),
    none: () => null,
  };
  const variant = named(config.variants, choice.show);
  const fixedFilters = { ...config.filters, ...variant?.filters };
  // A second value under a fixed filter's name would widen the page, not narrow it.
  const filters = Object.entries(choice.filters).filter(
    ([by, ids]) => ids.length && config.dimensions[by] && !fixedFilters[by]
  );
  return {
    ...range,
    tab,
    variant,
    compare,
    fixedFilters,
    granularity: coarser.find((unit) => fits(range, unit)) ?? "year",
    previous: earlierRange[compare](),
    basis: (tab?.showsBasis && oneOf(BASES, choice.basis)) || "added",
    filters: Object.fromEntries(filters),
  };
}

/** The change that steps the range back (-1) or forward (+1); null at either limit. */
export function step(view, direction, today) {
  if (direction < 0 ? view.start <= view.earliest : view.end >= today) return null;
  const { start, end } = neighbour(view, direction, view.preset);
  if (!view.preset) return { from: start, to: earlier(end, today) };
  const last =
    direction < 0 ? add(view.start, -1, "day") : endOf(end, view.preset.unit);
  return { range: view.rangeName, from: null, to: last < today ? last : null };
}
