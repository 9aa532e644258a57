// The question that the page answers, and its form in the URL. A "choice" is what the
// reader picked, and holds nothing for a default; a "view" is a choice made complete.

import { USE } from "../data/metrics";
import { GRANULARITIES, fits, neighbour, suitedTo, yearBefore } from "./periods";
import { resolveRange } from "./range";

export const COMPARISONS = ["previous", "year", "none"];
export const BASES = ["added", "created", "published"];

const KEYS = [
  "tab",
  "show",
  "per",
  "range",
  "from",
  "to",
  "compare",
  "basis",
  "use",
  "widget",
];
const FILTER = "f.";
const WIDGET = "w.";

export function readChoice(search, prefix = "") {
  const choice = { filters: {} };
  new URLSearchParams(search).forEach((value, name) => {
    if (!name.startsWith(prefix) || !value) return;
    const key = name.slice(prefix.length);
    if (KEYS.includes(key)) choice[key] = value;
    if (key.startsWith(WIDGET)) {
      choice.widgets = { ...choice.widgets, [key.slice(WIDGET.length)]: value };
    }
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
    .filter((name) => [FILTER, WIDGET].some((start) => name.startsWith(prefix + start)))
    .forEach((name) => params.delete(name));
  KEYS.forEach((key) =>
    choice[key] ? params.set(prefix + key, choice[key]) : params.delete(prefix + key)
  );
  Object.entries(choice.filters).forEach(([by, ids]) =>
    ids.forEach((id) => params.append(prefix + FILTER + by, id))
  );
  Object.entries(choice.widgets ?? {}).forEach(
    ([key, value]) => value && params.set(prefix + WIDGET + key, value)
  );
  const text = params.toString();
  return text && `?${text}`;
}

const oneOf = (allowed, ...candidates) => candidates.find((c) => allowed.includes(c));
const named = (items, name) => items.find((item) => item.name === name) ?? items[0];

/** Whatever in the choice makes no sense falls back to its default. */
export function resolveView(choice, config) {
  const tab = named(config.tabs, choice.tab);
  const basis = (tab?.showsBasis && oneOf(BASES, choice.basis)) || "added";
  // A record may be dated, or submitted, long before it arrived.
  const isByArrival = basis === "added" && !tab?.showsReviews;
  const firstDay = isByArrival ? config.earliestDay ?? config.firstDay : null;
  const per = oneOf(GRANULARITIES, choice.per);
  const usual = oneOf(GRANULARITIES, config.defaultGranularity, "month");
  const fallback = config.defaultRange ?? config.defaultRanges[per ?? usual];
  const range = resolveRange(choice, fallback, config, firstDay);
  const isUsual = range.rangeName === config.defaultRanges[usual];
  const wanted = per ?? (isUsual ? usual : suitedTo(range, range.preset));
  const coarser = GRANULARITIES.slice(GRANULARITIES.indexOf(wanted));
  const compare =
    range.rangeName === "all" || tab?.compares === false
      ? "none"
      : oneOf(COMPARISONS, choice.compare, config.defaultComparison, "none");
  const earlierRange = {
    previous: () => neighbour(range, -1, range.preset),
    year: () => yearBefore(range),
    none: () => null,
  };
  const previous = earlierRange[compare]();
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
    // A time before there was any data is nothing to compare with.
    previous: firstDay && previous?.end < firstDay ? null : previous,
    basis,
    use: oneOf(USE, choice.use, tab?.use, "views"),
    widgets: choice.widgets ?? {},
    // An embedded view may show just one widget, which goes by its row and its place there.
    widget: choice.widget,
    filters: Object.fromEntries(filters),
  };
}
