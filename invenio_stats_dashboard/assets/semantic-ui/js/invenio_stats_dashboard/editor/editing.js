// A layout as a form sees it: tabs, each with one list of widgets that flow into rows.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { componentsMap, findComponent } from "../components_map";
import { measure } from "../data/metrics";
import { COLUMNS, isObject, sharedWidth } from "../frame/layout";
import { registeredWidgets } from "../registry";

const objects = (items) => (Array.isArray(items) ? items.filter(isObject) : []);

export const tabsOf = (layout) => objects(layout?.tabs);

/** The tab's widgets in order, each with the width that it is drawn with. */
export const widgetsOf = (tab) =>
  objects(tab.rows).flatMap(({ components }) =>
    objects(components).map((entry) => ({ width: sharedWidth(components), ...entry }))
  );

/** The tab with these widgets, in rows that each take as many as fit. */
export function withWidgets(tab, widgets) {
  const rows = [];
  let room = 0;
  widgets.forEach((widget) => {
    // Three thirds must fit, whatever their rounding.
    if (!(widget.width <= room + 0.01)) {
      rows.push({ components: [] });
      room = COLUMNS;
    }
    rows[rows.length - 1].components.push(widget);
    room -= widget.width;
  });
  return { ...tab, rows };
}

export function moved(items, from, to) {
  const rest = items.filter((_, i) => i !== from);
  return [...rest.slice(0, to), items[from], ...rest.slice(to)];
}

export const replaced = (items, at, item) =>
  items.map((own, i) => (i === at ? item : own));

export function newTab(tabs) {
  let number = tabs.length + 1;
  const taken = new Set(tabs.map(({ name }) => name));
  while (taken.has(`tab-${number}`)) number++;
  return {
    name: `tab-${number}`,
    label: i18next.t("New tab"),
    icon: "chart bar",
    rows: [],
  };
}

export function newWidget(component) {
  const widths = { SingleStatBox: 4, MultiDisplay: 8 };
  return { component, width: widths[findComponent(component).base] ?? COLUMNS };
}

/** A text in the page's language; a label for several languages keeps the others. */
export const reworded = (label, text) =>
  isObject(label) ? { ...label, [i18next.language]: text } : text;

/** Without a title of its own, a widget shows its usual one in each reader's language. */
export function retitled({ title, props, ...widget }, text) {
  const { title: own = title, ...others } = isObject(props) ? props : {};
  return {
    ...widget,
    props: { ...others, ...(text && { title: reworded(own, text) }) },
  };
}

export function usualTitle(name) {
  const { base, props } = findComponent(name) ?? {};
  const isFigure = base === "SingleStatBox" && props.metric;
  return isFigure
    ? measure(props.metric, props.cumulative).label
    : props?.title ?? String(name);
}

/** The widgets that need no options, in groups: [label, names]. */
export function offeredWidgets() {
  const ofBase = (...bases) =>
    [...componentsMap]
      .filter(
        ([name, { base, props }]) =>
          bases.includes(base) && name !== base && !props.available_views
      )
      .map(([name]) => name);
  return [
    [i18next.t("Figures"), ofBase("SingleStatBox")],
    [i18next.t("Charts"), [...ofBase("StatsChart"), "StatsMap"]],
    [i18next.t("Lists"), ["WorksTable", "Completeness", ...ofBase("MultiDisplay")]],
    [i18next.t("This site’s own"), [...registeredWidgets.keys()]],
  ].filter(([, names]) => names.length);
}
