import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useMemo, useState } from "react";
import { Chart } from "../charts/Chart";
import { EARLIER } from "../charts/colors";
import { lineColor, timelineOption } from "../charts/timelineOption";
import { Select, Switch } from "../controls/inputs";
import { strictSentence } from "../controls/labels";
import { loadChart } from "../data/loaders";
import { MAIN_METRICS, measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { timelineTable } from "../export/tables";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";
import { appliesTo, findDimension } from "../state/dimensions";
import { FilterButton } from "./FilterButton";
import { stateOf } from "./states";
import { TimelineTable } from "./TimelineTable";
import { Widget, size } from "./Widget";

const TYPES = [
  { value: "bar", icon: "chart bar", label: i18next.t("Bar chart") },
  { value: "line", icon: "chart line", label: i18next.t("Line chart") },
  { value: "table", icon: "table", label: i18next.t("Data table") },
];

function splitsFor(dimensions, wanted, metric) {
  const names = wanted && (Array.isArray(wanted) ? wanted : Object.keys(wanted));
  const offered = names
    ? names.map((name) => findDimension(dimensions, name))
    : Object.values(dimensions).filter((dimension) => dimension.offered);
  return offered.filter((dimension) => dimension && appliesTo(dimension, metric));
}

function Legend({ chart, type, beforeLabel }) {
  const { accent } = useDashboard();
  const { lines, before, split, count, points } = chart;
  const swatch = (background) => (
    <span className="stats-swatch" style={{ background }} />
  );
  const unfinished =
    type === "bar" ? i18next.t("Hatched: unfinished") : i18next.t("Dashed: unfinished");
  return (
    <ul className="stats-legend">
      {lines.map((line, i) => (
        <li key={String(line.id)}>
          {swatch(lineColor(chart, i, accent))}
          <FilterButton by={split} row={line} />
        </li>
      ))}
      {before && (
        <li>
          {swatch(EARLIER)}
          {beforeLabel}
        </li>
      )}
      {count > lines.length && (
        <li>
          {i18next.t("The {{shown}} largest of {{all}} values", {
            shown: formatValue(lines.length),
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
  chart_type: chartType = cumulative ? "line" : "bar",
  title = i18next.t("Over time"),
  icon,
  height = 280,
}) {
  const { config, view, scope, accent } = useDashboard();
  const [metric, setMetric] = useState(metrics[0]);
  const [wantedSplit, setSplit] = useState("");
  const [wantedType, setType] = useState();
  const what = measure(metric, cumulative);
  const splits = splitsFor(config.dimensions, displaySubcounts, metric).filter(
    ({ name }) => !view.fixedFilters[name]
  );
  const by = splits.some(({ name }) => name === wantedSplit) ? wantedSplit : "";
  const params = { metric, cumulative, by };
  const answer = useAnswer(loadChart, params);
  const chart = stateOf(answer) === "ready" ? answer.data : null;
  const stacks =
    config.dimensions[chart?.split]?.overlaps === false && !chart.what.distinct;
  const type = wantedType ?? (chart?.split && !stacks ? "line" : chartType);
  const beforeLabel =
    view.compare === "year" ? i18next.t("Year before") : i18next.t("Previous period");
  const option = useMemo(() => {
    if (!chart) return undefined;
    return timelineOption(chart, { type, accent, stacks, beforeLabel });
  }, [chart, type, accent, stacks, beforeLabel]);
  const label = `${title}: ${what.label}`;
  const strictFrom = chart?.points.find((point) => point.strictFrom)?.strictFrom;
  const strictness = strictFrom && strictSentence(strictFrom);

  const tools = (
    <>
      {metrics.length > 1 && (
        <Select
          label={i18next.t("Metric")}
          value={metric}
          options={metricOptions(metrics, cumulative)}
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
        options={TYPES}
        onChange={setType}
      />
    </>
  );
  return (
    <Widget
      title={title}
      icon={icon}
      help={what.help}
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
            />
            {strictness && (
              <div className="stats-widget-footer">
                <p className="stats-note">{strictness}</p>
              </div>
            )}
          </>
        ) : (
          <>
            <Chart option={option} label={label} height={height} />
            {strictness && <p className="stats-unseen">{strictness}</p>}
            <Legend chart={chart} type={type} beforeLabel={beforeLabel} />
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
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
