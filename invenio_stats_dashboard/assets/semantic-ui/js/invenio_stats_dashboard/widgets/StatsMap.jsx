import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useMemo, useState } from "react";
import { Chart } from "../charts/Chart";
import { mapClasses, mapOption } from "../charts/mapOption";
import { Switch } from "../controls/inputs";
import { loadRanking } from "../data/loaders";
import { measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { rankingTable } from "../export/tables";
import { useDashboard } from "../state/context";
import { RankedList, UnknownNote } from "./RankedList";
import { stateOf } from "./states";
import { Widget, size } from "./Widget";

const METRICS = ["views", "downloads"];
const TYPES = [
  { value: "map", icon: "map outline", label: i18next.t("Map") },
  { value: "table", icon: "table", label: i18next.t("Data table") },
];

export function StatsMap({
  metric: firstMetric = "views",
  cumulative = false,
  zoom = 1,
  center,
  minHeight = 200,
  height,
  title = i18next.t("Where visitors are"),
  icon,
}) {
  const { config, scope, accent, toggleFilter } = useDashboard();
  const [metric, setMetric] = useState(firstMetric);
  const [type, setType] = useState("map");
  const params = { by: "country", metric, cumulative };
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

  const pick = ({ name }) => {
    const row = data.rows.find(({ id }) => id === name);
    if (row) toggleFilter("country", row);
  };
  const tools = (
    <>
      <Switch
        label={i18next.t("Metric")}
        value={metric}
        options={metricOptions(METRICS, cumulative)}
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
                what={data.what}
                rows={data.rows}
                largest={data.rows[0]?.value}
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
            <UnknownNote unknown={data.unknown} what={data.what} />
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
