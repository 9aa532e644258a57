import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { columnsOf, pointStatus } from "../export/tables";
import { formatPoint, formatValue } from "../format";

export function TimelineTable({ chart, label, beforeLabel, height, onZoom }) {
  const { what, unit, points, before } = chart;
  const columns = [
    ...columnsOf(chart),
    ...(before ? [{ id: "", label: beforeLabel, points: before }] : []),
  ];
  return (
    // eslint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls
    <div className="stats-scroll" style={{ maxHeight: height }} tabIndex={0}>
      <table className="stats-table" aria-label={label}>
        <thead>
          <tr>
            <th scope="col">{i18next.t("Period")}</th>
            {columns.map((column) => (
              <th scope="col" key={column.metric ?? String(column.id)}>
                {column.label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {points.map((point, i) => (
            <tr key={point.start}>
              <th scope="row">
                <button
                  type="button"
                  className="stats-label"
                  title={i18next.t("Zoom in")}
                  onClick={() => onZoom(point)}
                >
                  {formatPoint(point, unit)}
                </button>{" "}
                <span className="stats-note">{pointStatus(point)}</span>
              </th>
              {columns.map((column) => (
                <td key={column.metric ?? String(column.id)}>
                  {formatValue(column.points[i]?.value, what)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

TimelineTable.propTypes = {
  chart: PropTypes.object.isRequired,
  label: PropTypes.string.isRequired,
  beforeLabel: PropTypes.string.isRequired,
  height: PropTypes.oneOfType([PropTypes.number, PropTypes.string]).isRequired,
  onZoom: PropTypes.func.isRequired,
};
