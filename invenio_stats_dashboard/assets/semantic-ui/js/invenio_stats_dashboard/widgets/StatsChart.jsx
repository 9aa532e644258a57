import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useMemo } from "react";
import { Chart } from "../charts/Chart";
import { EARLIER, IMPORTED, MUTED } from "../charts/colors";
import { timelineOption } from "../charts/timelineOption";
import { Select, Switch } from "../controls/inputs";
import { strictSentence } from "../controls/labels";
import { AddNote, NoteList } from "../controls/Notes";
import { SITE } from "../data/imported";
import { loadChart } from "../data/loaders";
import { MAIN_METRICS, measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { timelineTable } from "../export/tables";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";
import { appliesTo, findDimension, offeredDimensions } from "../state/dimensions";
import { zoomTo } from "../state/range";
import { useMetric, useSetting } from "../state/useSetting";
import { FilterButton } from "./FilterButton";
import { stateOf } from "./states";
import { TimelineTable } from "./TimelineTable";
import { Widget, size } from "./Widget";

const TYPES = [
  { value: "bar", icon: "chart bar", label: i18next.t("Bar chart") },
  { value: "line", icon: "chart line", label: i18next.t("Line chart") },
  { value: "table", icon: "table", label: i18next.t("Data table") },
];

function splitsFor(config, view, wanted, metric) {
  const names = wanted && (Array.isArray(wanted) ? wanted : Object.keys(wanted));
  const offered = names
    ? names.map((name) => findDimension(config.dimensions, name))
    : offeredDimensions(config, view);
  return offered.filter(
    (own) => own && appliesTo(own, metric) && !view.fixedFilters[own.name]
  );
}

function withColors(chart, accent, colors) {
  const ids = chart.lines.map(({ id }) => id).filter(Boolean);
  let own = chart.split ? colors(chart.split, ids) : [accent];
  const metrics = chart.lines.map(({ metric }) => metric).filter(Boolean);
  if (metrics.length) own = colors("metric", metrics);
  if (chart.whole) {
    own = ids.map((id, i) => (id === SITE ? accent : IMPORTED[i % IMPORTED.length]));
  }
  return {
    ...chart,
    lines: chart.lines.map((line, i) => ({ ...line, color: own[i] ?? MUTED })),
  };
}

function Legend({ chart, type, beforeLabel }) {
  const { lines, before, split, count, points } = chart;
  const named = lines.filter(({ id }) => id).length;
  const swatch = (background) => (
    <span className="stats-swatch" style={{ background }} />
  );
  const unfinished =
    type === "bar" ? i18next.t("Hatched: unfinished") : i18next.t("Dashed: unfinished");
  return (
    <ul className="stats-legend">
      {lines.map((line) => (
        <li key={line.metric ?? String(line.id)}>
          {swatch(line.color)}
          <FilterButton by={split} row={line} />
        </li>
      ))}
      {before && (
        <li>
          {swatch(EARLIER)}
          {beforeLabel}
        </li>
      )}
      {count > named && (
        <li>
          {i18next.t("The {{shown}} largest of {{all}} values", {
            shown: formatValue(named),
            all: formatValue(count),
          })}
        </li>
      )}
      {points.some((point) => point.unfinished && point.value) && <li>{unfinished}</li>}
      {points.some((point) => point.pending) && (
        <li>{i18next.t("Blank: not counted yet")}</li>
      )}
    </ul>
  );
}

Legend.propTypes = {
  chart: PropTypes.object.isRequired,
  type: PropTypes.string.isRequired,
  beforeLabel: PropTypes.string.isRequired,
};

export function StatsChart({
  metrics = MAIN_METRICS,
  cumulative = false,
  display_subcounts: displaySubcounts,
  chart_types: chartTypes = ["bar", "line"],
  chart_type: chartType = cumulative && chartTypes.includes("line")
    ? "line"
    : chartTypes[0],
  compared,
  together = false,
  title = i18next.t("Over time"),
  icon,
  height = 280,
}) {
  const { config, view, scope, accent, colors, choose } = useDashboard();
  const [metric, offered, setMetric] = useMetric(metrics);
  const what = measure(metric, cumulative);
  const splits =
    compared || together ? [] : splitsFor(config, view, displaySubcounts, metric);
  const [split, setSplit] = useSetting(
    "split",
    "",
    splits.map(({ name }) => name)
  );
  const by = compared?.by ?? split;
  const stacks =
    !compared && config.dimensions[by]?.overlaps === false && !what.distinct;
  const params = { metric, cumulative, by, stacks, values: compared?.values };
  if (together) params.together = metrics;
  const answer = useAnswer(loadChart, params);
  const data = stateOf(answer) === "ready" ? answer.data : null;
  const chart = useMemo(
    () => data && withColors(data, accent, colors),
    [data, accent, colors]
  );
  const usual = by && !stacks && chartTypes.includes("line") ? "line" : chartType;
  const types = TYPES.filter(({ value }) =>
    [...chartTypes, usual, "table"].includes(value)
  );
  const [type, setType] = useSetting(
    "as",
    usual,
    types.map(({ value }) => value)
  );
  const beforeLabel =
    view.compare === "year" ? i18next.t("Year before") : i18next.t("Previous period");
  const option = useMemo(() => {
    if (!chart) return undefined;
    return timelineOption(chart, { type, beforeLabel });
  }, [chart, type, beforeLabel]);
  const zoom = (point) => point && choose(zoomTo(point, chart.unit));
  const pick = ({ seriesIndex, dataIndex }) =>
    zoom((chart.before && seriesIndex === 0 ? chart.before : chart.points)[dataIndex]);
  const label = together ? title : `${title}: ${what.label}`;
  const strictFrom = chart?.points.find((point) => point.strictFrom)?.strictFrom;
  const strictness = strictFrom && strictSentence(strictFrom);

  const tools = (
    <>
      {offered.length > 1 && !together && (
        <Select
          label={i18next.t("Metric")}
          value={metric}
          options={metricOptions(offered, cumulative)}
          onChange={setMetric}
        />
      )}
      {splits.length > 0 && (
        <Select
          label={i18next.t("Split by")}
          value={by}
          options={[
            { value: "", label: i18next.t("Split by…") },
            ...splits.map(({ name, label: text }) => ({ value: name, label: text })),
          ]}
          onChange={setSplit}
        />
      )}
      <Switch
        label={i18next.t("Show as")}
        value={type}
        options={types}
        onChange={setType}
      />
      {chart && <AddNote points={chart.points} />}
    </>
  );
  return (
    <Widget
      title={title}
      icon={icon}
      help={
        together
          ? metrics
              .map((own) => `${measure(own).label}: ${measure(own).help}`)
              .join(" ")
          : what.help
      }
      height={height}
      answer={answer}
      tools={tools}
      image={option}
      fullTitle={label}
      table={async () => timelineTable(title, await loadChart(scope, params))}
    >
      {() =>
        type === "table" ? (
          <>
            <TimelineTable
              chart={chart}
              label={label}
              beforeLabel={beforeLabel}
              height={height}
              onZoom={zoom}
            />
            {strictness && (
              <div className="stats-widget-footer">
                <p className="stats-note">{strictness}</p>
              </div>
            )}
          </>
        ) : (
          <>
            <Chart option={option} label={label} height={height} onPick={pick} />
            {strictness && <p className="stats-unseen">{strictness}</p>}
            <Legend chart={chart} type={type} beforeLabel={beforeLabel} />
            <NoteList points={chart.points} />
          </>
        )
      }
    </Widget>
  );
}

StatsChart.propTypes = {
  metrics: PropTypes.arrayOf(PropTypes.string),
  cumulative: PropTypes.bool,
  display_subcounts: PropTypes.oneOfType([PropTypes.array, PropTypes.object]),
  chart_type: PropTypes.string,
  chart_types: PropTypes.arrayOf(PropTypes.string),
  /** Values of one dimension to draw side by side: { by, values: [{ id, label }] }. */
  compared: PropTypes.object,
  /** Whether each of the metrics gets a line, in place of a menu. */
  together: PropTypes.bool,
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
