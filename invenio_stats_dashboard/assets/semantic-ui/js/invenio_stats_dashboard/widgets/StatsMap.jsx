import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useMemo } from "react";
import { Chart } from "../charts/Chart";
import { mapClasses, mapOption } from "../charts/mapOption";
import { Switch } from "../controls/inputs";
import { closingRows } from "../data/closing";
import { loadRanking } from "../data/loaders";
import { USE, measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { rankingTable } from "../export/tables";
import { formatShare, formatValue } from "../format";
import { useDashboard } from "../state/context";
import { useMetric, useSetting } from "../state/useSetting";
import { RankedList } from "./RankedList";
import { stateOf } from "./states";
import { Widget, size } from "./Widget";

const TYPES = [
  { value: "map", icon: "map outline", label: i18next.t("Map") },
  { value: "table", icon: "table", label: i18next.t("Data table") },
];

export function StatsMap({
  metric: stated,
  cumulative = false,
  zoom = 1,
  center,
  minHeight = 200,
  height,
  title = i18next.t("Where visitors are"),
  icon,
}) {
  const { config, scope, accent, toggleFilter } = useDashboard();
  const [metric, offered, setMetric] = useMetric(USE, stated);
  const [type, setType] = useSetting("as", "map", ["map", "table"]);
  const params = { by: "country", metric, cumulative, atLeast: 1000 };
  const answer = useAnswer(loadRanking, params);
  const data = stateOf(answer) === "ready" ? answer.data : null;
  const what = measure(metric, cumulative);
  const dimension = config.dimensions.country;
  const label = `${title}: ${what.label}`;

  const { classes, option } = useMemo(() => {
    if (!data) return {};
    const values = data.rows.map((row) => row.value);
    const scale = values.length
      ? mapClasses(values[values.length - 1], values[0], accent)
      : [];
    return { classes: scale, option: mapOption(data, scale, { zoom, center }) };
  }, [data, accent, zoom, center]);

  const unknown = data?.unlisted[data.params.metric];
  const pick = ({ name }) => {
    const row = data.rows.find(({ id }) => id === name);
    if (row) toggleFilter("country", row);
  };
  const tools = (
    <>
      <Switch
        label={i18next.t("Metric")}
        value={metric}
        options={metricOptions(offered, cumulative)}
        onChange={setMetric}
      />
      <Switch
        label={i18next.t("Show as")}
        value={type}
        options={TYPES}
        onChange={setType}
      />
    </>
  );
  const smallCountries = i18next.t(
    "The country is estimated from the visitor's address. Countries too small for the map are in the data table."
  );
  return (
    <Widget
      title={title}
      fullTitle={label}
      icon={icon}
      help={`${what.help} ${smallCountries}`}
      height={minHeight}
      answer={answer}
      tools={tools}
      image={option}
      table={async () =>
        rankingTable(title, dimension, await loadRanking(scope, params))
      }
    >
      {() => (
        <>
          {type === "map" ? (
            <div className="stats-map" style={{ height, minHeight }}>
              <Chart option={option} label={label} height="100%" onPick={pick} />
            </div>
          ) : (
            <div className="stats-scroll" style={{ maxHeight: height ?? 400 }}>
              <RankedList
                dimension={dimension}
                data={data}
                rows={data.rows}
                closing={closingRows(data, data.rows, dimension)}
              />
            </div>
          )}
          <div className="stats-widget-footer">
            {type === "map" && (
              <ul className="stats-legend">
                {classes.map(({ text, color }) => (
                  <li key={text}>
                    <span className="stats-swatch" style={{ background: color }} />
                    {text}
                  </li>
                ))}
              </ul>
            )}
            {type === "map" && unknown > 0 && (
              <p className="stats-note">
                {i18next.t("Country unknown: {{number}}", {
                  number: `${formatValue(unknown)} (${formatShare(
                    unknown / data.overall[data.params.metric]
                  )})`,
                })}
              </p>
            )}
          </div>
        </>
      )}
    </Widget>
  );
}

StatsMap.propTypes = {
  metric: PropTypes.string,
  cumulative: PropTypes.bool,
  zoom: PropTypes.number,
  center: PropTypes.arrayOf(PropTypes.number),
  minHeight: size,
  height: size,
  title: PropTypes.string,
  icon: PropTypes.string,
};
