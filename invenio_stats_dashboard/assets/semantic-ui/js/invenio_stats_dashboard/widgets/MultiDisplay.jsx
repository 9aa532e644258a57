import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useMemo } from "react";
import { Chart } from "../charts/Chart";
import { EARLIER, MOST_COLORS, MUTED } from "../charts/colors";
import { barOption, pieOption } from "../charts/rankingOptions";
import { Switch } from "../controls/inputs";
import { closingRows, isOverlapping } from "../data/closing";
import { loadRanking } from "../data/loaders";
import { measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { rankingTable } from "../export/tables";
import { useDashboard } from "../state/context";
import { findDimension } from "../state/dimensions";
import { useMetric, usePage, useSetting } from "../state/useSetting";
import { Pager } from "./Pager";
import { RankedList } from "./RankedList";
import { MOST_PRINTED, overlapNote } from "./rows";
import { stateOf } from "./states";
import { Widget, size } from "./Widget";

export const VIEWS = {
  list: { icon: "list", label: i18next.t("List") },
  pie: { icon: "chart pie", label: i18next.t("Pie chart") },
  bar: { icon: "chart bar", label: i18next.t("Bar chart") },
};

const PIE_ROWS = 1000;
const BAR_HEIGHT = 31;

const GREYS = { others: MUTED, remainder: EARLIER };

async function loadPage(scope, { page, pageSize, atLeast, ...params }) {
  const data = await loadRanking(scope, {
    ...params,
    atLeast: Math.max(atLeast, (page + 1) * pageSize),
  });
  return { ...data, page, pageSize };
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
  const { config, scope, accent, colors, printing, toggleFilter } = useDashboard();
  const dimension = findDimension(config.dimensions, by);
  const [metric, offered, setMetric] = useMetric(metrics, firstMetric);
  const views = listed.includes(defaultView) ? listed : [...listed, defaultView];
  const [chosenView, showAs] = useSetting("as", defaultView, views);
  const params = { by: dimension.name, metric, cumulative };
  const [page, setPage] = usePage([scope, params]);
  const shownAs = printing?.everyRow ? "list" : chosenView;
  const isPie = shownAs === "pie";
  const answer = useAnswer(loadPage, {
    ...params,
    ...(printing?.everyRow ? { page: 0, pageSize: MOST_PRINTED } : { page, pageSize }),
    atLeast: isPie && dimension.overlaps ? PIE_ROWS : 1,
  });
  const data = stateOf(answer) === "ready" ? answer.data : null;
  const what = measure(metric, cumulative);
  const name = title ?? dimension.label;
  const label = `${name}: ${what.label}`;

  const { rows, closing, parts, option, overlaps } = useMemo(() => {
    if (!data) return {};
    const first = isPie ? 0 : data.page * data.pageSize;
    const most = isPie ? Math.min(data.pageSize, MOST_COLORS) : data.pageSize;
    const shown = data.rows.slice(first, first + most);
    const overlaps = isOverlapping(data, dimension, data.params.metric);
    const closing = closingRows(data, shown, dimension).map((row) => ({
      ...row,
      hasNoShare: overlaps && row.kind === "others",
      color: isPie && row.value ? GREYS[row.kind] : undefined,
    }));
    const own =
      isPie &&
      colors(
        dimension.name,
        shown.map(({ id }) => id)
      );
    const rows = shown.map((row, i) => ({ ...row, color: own[i] }));
    const whole = data.overall[data.params.metric];
    const parts = [
      ...rows,
      ...closing.filter((row) => row.kind !== "total" && row.value),
    ];
    // Where the other values cannot be summed, the slices must still not fill the circle.
    const gap = parts.reduce((left, part) => left - part.value, whole);
    if (isPie && gap > 0) parts.push({ ...closing[0], value: gap, color: MUTED });
    const option = isPie
      ? pieOption(parts, data.what, whole)
      : barOption(parts, data.what, accent);
    return { rows, closing, parts, option, overlaps };
  }, [data, isPie, dimension, accent, colors]);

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
    parts[dataIndex].id && toggleFilter(dimension.name, parts[dataIndex]);
  const overlap = i18next.t(
    "A record with several values counts under each, and one with none is in the last row before the total. A restricted record counts only under its access status."
  );
  const chartHeight = () => height ?? (isPie ? 170 : parts.length * BAR_HEIGHT + 16);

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
                data={data}
                rows={rows}
                closing={closing}
              />
            </div>
          </div>
          <div className="stats-widget-footer">
            {overlaps && <p className="stats-note">{overlapNote()}</p>}
            {!isPie && (
              <Pager
                page={data.page}
                pageSize={data.pageSize}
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
