import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { MOST_COLORS } from "../charts/colors";
import { Switch } from "../controls/inputs";
import { closingRows, isOverlapping } from "../data/closing";
import { loadCommunities } from "../data/loaders";
import { measure, metricOptions } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { communitiesTable } from "../export/tables";
import {
  formatChange,
  formatDay,
  formatDifference,
  formatRange,
  formatValue,
} from "../format";
import { useDashboard } from "../state/context";
import { useMetric, usePage, useSetting } from "../state/useSetting";
import { Pager } from "./Pager";
import { MOST_PRINTED, SortHeading, overlapNote, useOrder } from "./rows";
import { stateOf } from "./states";
import { StatsChart } from "./StatsChart";
import { Widget, size } from "./Widget";

const ORDERS = {
  before: "descending",
  now: "descending",
  change: "descending",
  growth: "descending",
};

function columnsOf({ what, compared }, view) {
  const when = (range) => (what.isStock ? formatDay(range.end) : formatRange(range));
  const show = (value) => formatValue(value, what);
  const now = { key: "now", label: when(view), read: (values) => values.now, show };
  if (!compared || !view.previous) return [now];
  const change = (values) =>
    [values.now, values.before].includes(null) ? null : values.now - values.before;
  return [
    {
      key: "before",
      label: when(view.previous),
      read: (values) => values.before,
      show,
    },
    now,
    {
      key: "change",
      label: i18next.t("Change"),
      read: change,
      show: (value) => formatDifference(value, what),
    },
    {
      key: "growth",
      label: i18next.t("Change in %"),
      read: (values) =>
        values.before && change(values) !== null
          ? (100 * change(values)) / values.before
          : null,
      show: (value) => (value === null ? "–" : formatChange(value / 100)),
    },
  ];
}

/** Rows without a figure come last either way. */
function sorted(data, columns, { key, descending }) {
  const { read } = columns.find((own) => own.key === key) ?? columns[0];
  const score = ({ values }) =>
    read(values) === null ? -Number.MAX_VALUE : (descending ? 1 : -1) * read(values);
  const rows = [...data.rows].sort(
    (a, b) => score(b) - score(a) || b.values.now - a.values.now
  );
  return { ...data, rows };
}

/** The communities by their change, and those that the reader ticks side by side. */
export function CommunityRanking({
  metric: stated,
  metrics = ["records", "views", "downloads"],
  pageSize: rowsOnPage = 10,
  title = i18next.t("Communities"),
  icon,
  height,
}) {
  const { config, view, scope, printing } = useDashboard();
  const dimension = config.dimensions.community;
  const [metric, offered, setMetric] = useMetric(metrics, stated);
  const cumulative = measure(metric).log === "records";
  const params = { metric, cumulative };
  const [order, sortBy] = useOrder(ORDERS, view.previous ? "change" : "now");
  const [pageOnScreen, setPage] = usePage([scope, params, order]);
  const [page, pageSize] = printing ? [0, MOST_PRINTED] : [pageOnScreen, rowsOnPage];
  const [text, setText] = useSetting("chosen");
  const answer = useAnswer(loadCommunities, params);
  const all = stateOf(answer) === "ready" ? answer.data.rows : [];
  const ids = text.split(",").filter(Boolean);
  const chosen = ids.flatMap((id) => all.filter((row) => row.id === id));
  const toggle = ({ id }) =>
    setText(
      (ids.includes(id)
        ? ids.filter((own) => own !== id)
        : [...ids, id].slice(-MOST_COLORS)
      ).join(",")
    );
  const table = async () => {
    const data = await loadCommunities(scope, params);
    const columns = columnsOf(data, view);
    return communitiesTable(title, dimension, sorted(data, columns, order), columns);
  };

  function draw(unsorted) {
    const columns = columnsOf(unsorted, view);
    const data = sorted(unsorted, columns, order);
    const rows = data.rows.slice(page * pageSize, (page + 1) * pageSize);
    const cells = ({ values }) =>
      columns.map(({ key, read, show }) => (
        <td key={key} className={`stats-column-${key}`}>
          {show(read(values))}
        </td>
      ));
    return (
      <>
        <table className="stats-table stats-communities">
          <thead>
            <tr>
              <th scope="col">{data.what.heading}</th>
              {columns.map(({ key, label }) => (
                <SortHeading
                  key={key}
                  name={key}
                  className={`stats-column-${key}`}
                  label={label}
                  order={order}
                  onSort={sortBy}
                />
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr key={row.id}>
                <th scope="row">
                  <label>
                    <input
                      type="checkbox"
                      checked={ids.includes(row.id)}
                      onChange={() => toggle(row)}
                    />
                    {row.label}
                  </label>
                </th>
                {cells(row)}
              </tr>
            ))}
          </tbody>
          <tfoot>
            {closingRows(data, rows, dimension).map((row) => (
              <tr key={row.kind} className={`stats-${row.kind}`}>
                <th scope="row">{row.label}</th>
                {cells(row)}
              </tr>
            ))}
          </tfoot>
        </table>
        <div className="stats-widget-footer">
          <p className="stats-note">
            <span className="stats-screen-only">
              {i18next.t("Tick up to six communities to see them side by side.")}
            </span>{" "}
            {isOverlapping(data, dimension, "now") && overlapNote()}
          </p>
          <Pager
            page={page}
            pageSize={pageSize}
            count={data.count}
            onChange={setPage}
          />
        </div>
      </>
    );
  }

  return (
    <div className="stats-stack">
      <Widget
        title={title}
        icon={icon}
        help={measure(metric, cumulative).help}
        height={height}
        answer={answer}
        tools={
          <Switch
            label={i18next.t("Metric")}
            value={metric}
            options={offered.flatMap((own) =>
              metricOptions([own], measure(own).log === "records")
            )}
            onChange={setMetric}
          />
        }
        table={table}
      >
        {draw}
      </Widget>
      {chosen.length > 0 && (
        <StatsChart
          title={i18next.t("Side by side")}
          metrics={[metric]}
          cumulative={cumulative}
          compared={{
            by: "community",
            values: chosen.map(({ id, label }) => ({ id, label })),
          }}
        />
      )}
    </div>
  );
}

CommunityRanking.propTypes = {
  metric: PropTypes.string,
  metrics: PropTypes.arrayOf(PropTypes.string),
  pageSize: PropTypes.number,
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
