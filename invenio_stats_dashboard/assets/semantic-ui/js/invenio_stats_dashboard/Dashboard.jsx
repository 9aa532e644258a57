import PropTypes from "prop-types";
import React, { useMemo, useState } from "react";
import { createColors } from "./charts/colors";
import { chipText } from "./controls/labels";
import { createClient } from "./data/client";
import { historyStore } from "./data/historyStore";
import { loadImported } from "./data/imported";
import { leftOutParams, loadLeftOut } from "./data/leftOut";
import { measure, metricNames, setMetrics } from "./data/metrics";
import { filtersOf, hinted, labelOf, progress } from "./data/questions";
import { useAnswer } from "./data/useAnswer";
import { Frame } from "./frame/Frame";
import { importedText } from "./frame/Imported";
import { readLayout } from "./frame/layout";
import {
  cautionOf,
  freshnessOf,
  isNewScope,
  loadCaution,
  loadFilterLabels,
  strictnessOf,
} from "./frame/status";
import { withAuthor } from "./state/author";
import { DashboardContext, useDashboard } from "./state/context";
import { allDimensions, appliesTo } from "./state/dimensions";
import { useChoice } from "./state/useChoice";
import { usePrinting } from "./state/usePrinting";
import { resolveView } from "./state/view";

/** Everything that an answer depends on, and the means to ask. */
function scopeOf(view, config, ask, askForAll) {
  const { start, end, granularity, basis, previous } = view;
  const filters = { ...view.filters, ...view.fixedFilters };
  return {
    ask,
    askForAll,
    start,
    end,
    granularity,
    basis,
    previous,
    community: config.community,
    today: config.today,
    filters,
    imported: config.imported,
    trims: view.rangeName === "all",
    exploreOnly: config.testData,
    inapplicable: metricNames().filter((metric) =>
      Object.keys(filtersOf({ filters }, measure(metric).log)).some(
        (by) => config.dimensions[by] && !appliesTo(config.dimensions[by], metric)
      )
    ),
  };
}

/** Adds to the context what must itself be loaded: the chips' labels and the notices. */
function LoadedFrame() {
  const dashboard = useDashboard();
  const { config, view, choose } = dashboard;
  const { dimensions } = config;
  const [picked, setPicked] = useState({});
  const labels = useAnswer(loadFilterLabels, { filters: view.filters, dimensions });
  const reach = useAnswer(progress);
  const unusual = useAnswer(loadCaution, { needed: view.tab.showsUsage });
  const leftOut = useAnswer(loadLeftOut, leftOutParams(view));
  const { showsUsage: needed, cumulative } = view.tab;
  const imported = useAnswer(loadImported, { needed, cumulative });

  const chips = Object.entries(view.filters).flatMap(([by, ids]) =>
    ids.map((id) => {
      const key = `${by} ${id}`;
      const label = picked[key] ?? labels.data?.[key] ?? labelOf(by, { id });
      return { by, id, label, text: chipText(dimensions[by].label, label) };
    })
  );

  function toggleFilter(by, row) {
    const { id } = row;
    if (view.fixedFilters[by]) return;
    const ids = view.filters[by] ?? [];
    const next = ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id];
    setPicked({ ...picked, [`${by} ${id}`]: hinted(row) });
    choose({ filters: { ...view.filters, [by]: next } });
  }

  const freshness = freshnessOf(reach.data, config.today);
  return (
    <DashboardContext.Provider
      value={{
        ...dashboard,
        chips,
        toggleFilter,
        freshness,
        isNew: isNewScope(reach.data),
        caution: cautionOf(unusual),
        strictness: strictnessOf(reach.data, view),
        imported: importedText(imported.data),
        leftOut,
      }}
    >
      <Frame />
    </DashboardContext.Provider>
  );
}

export function Dashboard({ settings, transport, accent, ordinal = 1 }) {
  const [names, setNames] = useState(settings.author?.names);
  const config = useMemo(() => {
    setMetrics(settings.metrics);
    const dimensions = allDimensions(settings.dimensions);
    return {
      ...withAuthor(settings, names),
      ordinal,
      dimensions,
      tabs: readLayout(settings.layout, dimensions),
    };
  }, [settings, ordinal, names]);
  const version = settings.api?.version;
  const { ask, forget } = useMemo(
    () => createClient(transport, historyStore(`statistics ${ordinal}`, version)),
    [transport, ordinal, version]
  );
  const [colors] = useState(() => createColors());
  const { printing, print } = usePrinting(
    ordinal === 1 && Boolean(document.querySelector(".stats-page"))
  );
  const [exporters] = useState(() => new Set());
  const [attempt, setAttempt] = useState(0);
  // A second dashboard on the page keeps its state under "d2.", and so on.
  const { choice, choose, linkTo } = useChoice(
    ordinal > 1 ? `d${ordinal}.` : "",
    config.standalone?.isEmbedded
  );
  const view = useMemo(() => resolveView(choice, config), [choice, config]);
  const dashboard = {
    config,
    view,
    scope: scopeOf(view, config, ask, transport.all),
    choose,
    linkTo,
    accent,
    colors,
    printing,
    print,
    forget,
    setNames,
    exporters,
    attempt,
    retry: () => setAttempt(attempt + 1),
  };
  return (
    <DashboardContext.Provider value={dashboard}>
      <LoadedFrame />
    </DashboardContext.Provider>
  );
}

Dashboard.propTypes = {
  /** What the macro wrote into the page. */
  settings: PropTypes.object.isRequired,
  transport: PropTypes.func.isRequired,
  accent: PropTypes.string.isRequired,
  /** Which dashboard of the page this is, from 1. */
  ordinal: PropTypes.number,
};
