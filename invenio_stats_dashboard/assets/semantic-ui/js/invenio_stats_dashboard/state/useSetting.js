// A widget's own switches. They are part of the page's address.

import { createContext, useContext, useState } from "react";
import { USE, followsPage } from "../data/metrics";
import { useDashboard } from "./context";

/** The place in the layout of the widget that is being drawn. */
export const PlaceContext = createContext("");

/** Like `useState`, for a text. Whatever is not among the `allowed` gives the `initial`. */
export function useSetting(name, initial = "", allowed = undefined) {
  const { view, choose } = useDashboard();
  const key = `${useContext(PlaceContext)}.${name}`;
  const given = view.widgets[key];
  const set = (value, how) =>
    choose({ widgets: { [key]: value === initial ? null : value } }, how);
  return [given && (allowed?.includes(given) ?? true) ? given : initial, set];
}

/**
 * The metric that a widget shows, those that it offers, and a setter. Between views and
 * downloads the page's switch decides, unless the layout has `stated` a metric.
 */
export function useMetric(metrics, stated = undefined) {
  const { use } = useDashboard().view;
  const follows = followsPage({ metrics, metric: stated });
  const shown = (metric) => (follows && USE.includes(metric) ? use : metric);
  const [own, set] = useSetting("metric", shown(stated ?? metrics[0]), metrics);
  return [shown(own), [...new Set(metrics.map(shown))], set];
}

/** A page number that returns to the first page when the question changes. */
export function usePage(question) {
  const key = JSON.stringify(question);
  const [state, setState] = useState({});
  return [state.key === key ? state.page : 0, (page) => setState({ key, page })];
}
