// Reads a layout into tabs, rows and cells. A mistake becomes a `problem` in its place,
// so that the rest still draws.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { findComponent } from "../components_map";
import { USE, followsPage, measure, metricNames } from "../data/metrics";
import { localized } from "../format";
import { appliesTo, findDimension } from "../state/dimensions";
import { VIEWS } from "../widgets/MultiDisplay";

export const COLUMNS = 16;

export const isObject = (value) =>
  Boolean(value) && typeof value === "object" && !Array.isArray(value);
const isText = (value) => typeof value === "string";
const isPositive = (value) => typeof value === "number" && value > 0;
const isSize = (value) => isPositive(value) || isText(value);

const oneOf = (values) => [(value) => values.includes(value), values.join(", ")];
const listOf = ([test, expected]) => [
  (value) => Array.isArray(value) && value.length > 0 && value.every(test),
  `[${expected}]`,
];

/** For each prop of the built-in widgets: a test, and what it expects. */
function propRules(base, dimensions) {
  const text = [isText, i18next.t("text")];
  const size = [isSize, i18next.t("a number of pixels")];
  const dimension = [
    (name) => Boolean(findDimension(dimensions, name)),
    Object.keys(dimensions).join(", "),
  ];
  const metric = oneOf(base === "StatsMap" ? ["views", "downloads"] : metricNames());
  const isPlace = (value) =>
    Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
  const areDimensions = (value) =>
    typeof value === "object" &&
    (Array.isArray(value) ? value : Object.keys(value)).every(dimension[0]);
  return {
    title: text,
    icon: text,
    height: size,
    minHeight: size,
    metric,
    metrics: listOf(metric),
    by: dimension,
    display_subcounts: [areDimensions, `[${dimension[1]}]`],
    cumulative: oneOf([true, false]),
    together: oneOf([true, false]),
    chart_type: oneOf(["bar", "line"]),
    chart_types: listOf(oneOf(["bar", "line"])),
    available_views: listOf(oneOf(Object.keys(VIEWS))),
    default_view: oneOf(Object.keys(VIEWS)),
    pageSize: [(value) => Number.isInteger(value) && value > 0, "1, 2, 3, …"],
    zoom: [isPositive, i18next.t("a number above 0")],
    center: [isPlace, i18next.t("[latitude, longitude]")],
  };
}

const wrong = (key, value, expected) =>
  i18next.t("“{{key}}” is {{value}}. Expected: {{expected}}.", {
    key,
    value: JSON.stringify(value) ?? i18next.t("missing"),
    expected,
  });

function propProblem(base, props, dimensions) {
  const needed = { MultiDisplay: { by: undefined }, StatsMap: { by: "country" } }[base];
  const given = { ...needed, ...props };
  const broken = Object.entries(propRules(base, dimensions)).find(
    ([key, [test]]) => key in given && !test(given[key])
  );
  return broken && wrong(broken[0], given[broken[0]], broken[1][1]);
}

/** A list offers only the metrics that its dimension applies to. Naming none of them is a mistake. */
function fittedList(props, dimensions) {
  const dimension = findDimension(dimensions, props.by);
  const fits = (metric) => appliesTo(dimension, metric);
  const fitting = metricNames().filter(fits);
  const named = props.metrics ?? [props.metric ?? fitting[0]];
  const metrics = named.filter(fits);
  const expected = fitting.join(", ");
  if (props.metric && !fits(props.metric)) {
    return { problem: wrong("metric", props.metric, expected) };
  }
  if (!metrics.length) return { problem: wrong("metrics", named, `[${expected}]`) };
  return { props: { ...props, metrics } };
}

function readCell(entry, share, dimensions) {
  if (!isObject(entry)) {
    return { width: COLUMNS, problem: wrong("components", entry, '{"component": …}') };
  }
  const { component: name, width = share, props: own, ...further } = entry;
  if (typeof width !== "number" || width < 1 || width > COLUMNS) {
    return { name, width: COLUMNS, problem: wrong("width", width, "1–16") };
  }
  const definition = findComponent(name);
  if (!definition) {
    const expected = i18next.t("the name of a widget");
    return { width, problem: wrong("component", name, expected) };
  }
  if (own && !isObject(own))
    return { name, width, problem: wrong("props", own, "{…}") };
  const set = Object.entries({ ...further, ...own }).filter(
    ([, value]) => value !== null
  );
  const props = { ...definition.props, ...Object.fromEntries(set) };
  if (isObject(props.title)) props.title = localized(props.title);
  const problem = definition.base && propProblem(definition.base, props, dimensions);
  const isList = definition.base === "MultiDisplay" && !problem;
  const fitted = isList && fittedList(props, dimensions);
  return { ...definition, name, width, props, problem, ...fitted };
}

/** The width of the cells that state none: an equal part of what the others leave. */
export function sharedWidth(entries) {
  const stated = entries.map((entry) => entry?.width).filter(isPositive);
  const left = stated.reduce((rest, width) => rest - width, COLUMNS);
  const share = left / (entries.length - stated.length);
  return share >= 2 ? share : COLUMNS;
}

function readRow(row, dimensions) {
  const cells = Array.isArray(row?.components)
    ? row.components.map((entry) =>
        readCell(entry, sharedWidth(row.components), dimensions)
      )
    : [{ width: COLUMNS, problem: wrong("components", row?.components, "[…]") }];
  return cells.map((cell, i) => ({ ...cell, key: i }));
}

/** Our widgets show usage unless told otherwise, and another package's may. */
function shows(log, { props: { metric, metrics } }) {
  const named = [metric, metrics].flat().filter((m) => metricNames().includes(m));
  return named.length ? named.some((m) => measure(m).log === log) : log === "usage";
}

function readTab(tab, index, all, dimensions) {
  const rows = Array.isArray(tab?.rows)
    ? tab.rows.map((row) => readRow(row, dimensions))
    : [[{ key: 0, width: COLUMNS, problem: wrong("rows", tab?.rows, "[…]") }]];
  const named = isText(tab?.name) && tab.name;
  const distinct = named && all.findIndex((other) => other?.name === named) === index;
  if (!distinct) {
    const expected = i18next.t("a name that no other tab has");
    rows.unshift([
      { key: 0, width: COLUMNS, problem: wrong("name", tab?.name, expected) },
    ]);
  }
  const cells = rows.flat().filter((cell) => !cell.problem);
  const drawn = cells.filter((cell) => cell.base !== "DateRangeSelector");
  return {
    name: distinct ? named : `#${index + 1}`,
    label: localized(tab?.label) || named || `#${index + 1}`,
    icon: isText(tab?.icon) ? tab.icon : null,
    phrase: localized(tab?.date_range_phrase),
    showsBasis: Boolean(tab?.date_basis_selector),
    showsUsage: drawn.some((cell) => shows("usage", cell)),
    showsReviews: drawn.some((cell) => shows("reviews", cell)),
    // Where the page's switch stands at first, if any widget follows it.
    use: drawn
      .find((cell) => followsPage(cell.props))
      ?.props.metrics.find((m) => USE.includes(m)),
    compares: !drawn.length || drawn.some((cell) => cell.base !== "Completeness"),
    placesRange: drawn.length < cells.length,
    cumulative: drawn.length > 0 && drawn.every((cell) => cell.props.cumulative),
    rows: rows.map((row, key) => ({ key, cells: row })),
  };
}

export function readLayout(layout, dimensions) {
  const tabs = layout?.tabs;
  if (Array.isArray(tabs) && tabs.length) {
    return tabs.map((tab, i) => readTab(tab, i, tabs, dimensions));
  }
  const cells = [{ key: 0, width: COLUMNS, problem: wrong("tabs", tabs, "[{…}]") }];
  return [{ name: "#1", label: "#1", rows: [{ key: 0, cells }] }];
}
