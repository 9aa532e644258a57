import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useMemo, useState } from "react";
import { Chart } from "../charts/Chart";
import { barOption, pieOption, slices } from "../charts/rankingOptions";
import { Switch } from "../controls/inputs";
import { loadRanking } from "../data/loaders";
import { measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { rankingTable } from "../export/tables";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";
import { findDimension } from "../state/dimensions";
import { Pager, RankedList, UnknownNote } from "./RankedList";
import { stateOf } from "./states";
import { Widget, size } from "./Widget";

export const VIEWS = {
  list: { icon: "list", label: i18next.t("List") },
  pie: { icon: "chart pie", label: i18next.t("Pie chart") },
  bar: { icon: "chart bar", label: i18next.t("Bar chart") },
};

const PIE_ROWS = 1000;
const BAR_HEIGHT = 31;

/** A page number that returns to the first page when the question changes. */
function usePage(question) {
  const key = JSON.stringify(question);
  const [state, setState] = useState({});
  return [state.key === key ? state.page : 0, (page) => setState({ key, page })];
}

async function loadPage(scope, { page, pageSize, atLeast, ...params }) {
  const data = await loadRanking(scope, {
    ...params,
    atLeast: Math.max(atLeast, (page + 1) * pageSize),
  });
  return { ...data, page };
}

export function MultiDisplay({
  by,
  metric: firstMetric,
  metrics = [firstMetric ?? "records"],
  cumulative = false,
  pageSize = 8,
  available_views: listed = Object.keys(VIEWS),
  default_view: defaultView = listed[0],
  title,
  icon,
  height,
}) {
  const { config, scope, accent, toggleFilter } = useDashboard();
  const dimension = findDimension(config.dimensions, by);
  const [metric, setMetric] = useState(firstMetric ?? metrics[0]);
  const views = listed.includes(defaultView) ? listed : [...listed, defaultView];
  const [shownAs, showAs] = useState(defaultView);
  const params = { by: dimension.name, metric, cumulative };
  const [page, setPage] = usePage([scope, params]);
  const isPie = shownAs === "pie";
  const answer = useAnswer(loadPage, {
    ...params,
    page,
    pageSize,
    atLeast: isPie ? PIE_ROWS : 1,
  });
  const data = stateOf(answer) === "ready" ? answer.data : null;
  const what = measure(metric, cumulative);
  const name = title ?? dimension.label;
  const label = `${name}: ${what.label}`;

  const { rows, option } = useMemo(() => {
    if (!data) return {};
    if (isPie) {
      const parts = slices(data.rows, pageSize);
      return { rows: parts, option: pieOption(parts, data.what) };
    }
    const part = data.rows.slice(data.page * pageSize, (data.page + 1) * pageSize);
    return { rows: part, option: barOption(part, data.what, accent) };
  }, [data, isPie, pageSize, accent]);

  const tools = (
    <>
      <Switch
        label={i18next.t("Metric")}
        value={metric}
        options={metricOptions(metrics, cumulative)}
        onChange={setMetric}
      />
      <Switch
        label={i18next.t("Show as")}
        value={shownAs}
        options={views.map((value) => ({ value, ...VIEWS[value] }))}
        onChange={showAs}
      />
    </>
  );
  const table = async () =>
    rankingTable(
      name,
      dimension,
      await loadRanking(scope, { ...params, atLeast: Infinity })
    );
  const pick = ({ dataIndex }) =>
    rows[dataIndex].id && toggleFilter(dimension.name, rows[dataIndex]);
  const overlap = i18next.t(
    "A record with several values counts under each, and one with none is not listed. A restricted record counts only under its access status."
  );
  const chartHeight = () => height ?? (isPie ? 170 : rows.length * BAR_HEIGHT + 16);

  return (
    <Widget
      title={name}
      fullTitle={label}
      icon={icon}
      help={
        dimension.offered && dimension.logs.includes("records")
          ? `${what.help} ${overlap}`
          : what.help
      }
      height={height}
      answer={answer}
      tools={tools}
      image={shownAs === "list" ? undefined : option}
      table={table}
    >
      {() => (
        <>
          <div className={`stats-as-${shownAs}`}>
            {shownAs !== "list" && (
              <Chart
                option={option}
                label={label}
                height={chartHeight()}
                onPick={pick}
              />
            )}
            <div className="stats-rows">
              <RankedList
                dimension={dimension}
                what={data.what}
                rows={rows}
                largest={data.rows[0]?.value}
              />
            </div>
          </div>
          <div className="stats-widget-footer">
            <UnknownNote unknown={data.unknown} what={data.what} />
            {isPie && data.count > data.rows.length && (
              <p className="stats-note">
                {i18next.t("The {{shown}} largest of {{all}} values", {
                  shown: formatValue(data.rows.length),
                  all: formatValue(data.count),
                })}
              </p>
            )}
            {!isPie && (
              <Pager
                page={data.page}
                pageSize={pageSize}
                count={data.count}
                onChange={setPage}
              />
            )}
          </div>
        </>
      )}
    </Widget>
  );
}

MultiDisplay.propTypes = {
  by: PropTypes.string.isRequired,
  metric: PropTypes.string,
  metrics: PropTypes.arrayOf(PropTypes.string),
  cumulative: PropTypes.bool,
  pageSize: PropTypes.number,
  available_views: PropTypes.arrayOf(PropTypes.string),
  default_view: PropTypes.string,
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
