import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { useDashboard } from "../state/context";

/** A value's label. Pressing it narrows the whole page to that value, or widens it again. */
export function FilterButton({ by, row }) {
  const { view, toggleFilter } = useDashboard();
  if (row.id === undefined || view.fixedFilters[by]) {
    return <span className="stats-label">{row.label}</span>;
  }
  return (
    <button
      type="button"
      className="stats-label"
      title={i18next.t("Filter by “{{label}}”", { label: row.label })}
      aria-pressed={view.filters[by]?.includes(row.id) ?? false}
      onClick={() => toggleFilter(by, row)}
    >
      {row.label}
    </button>
  );
}

FilterButton.propTypes = {
  by: PropTypes.string.isRequired,
  row: PropTypes.shape({ id: PropTypes.string, label: PropTypes.string }).isRequired,
};
