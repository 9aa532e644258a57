import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { Icon, IconButton } from "../controls/inputs";
import { withHints } from "../data/questions";
import { formatShare, formatValue } from "../format";
import { useDashboard } from "../state/context";
import { FilterButton } from "./FilterButton";

/** Values and their figures as a table. A row with a `color` is a pie's slice. */
export function RankedList({ dimension, what, rows, largest }) {
  const { config } = useDashboard();
  const linksToRecord = ["pid", "parent"].includes(dimension.name) && !config.testData;
  return (
    <table className="stats-table stats-ranking">
      <thead>
        <tr>
          <th scope="col">{dimension.label}</th>
          <th scope="col">{what.label}</th>
        </tr>
      </thead>
      <tbody>
        {withHints(rows).map((row) => (
          <tr key={row.id ?? ""}>
            <th scope="row">
              <div className="stats-ranked">
                {row.color ? (
                  <span className="stats-swatch" style={{ background: row.color }} />
                ) : (
                  <span
                    className="stats-bar"
                    style={{ width: `${(100 * row.value) / largest}%` }}
                  />
                )}
                <FilterButton by={dimension.name} row={row} />
                {row.hint && <span className="stats-note">{row.hint}</span>}
                {linksToRecord && row.id && (
                  <a
                    className="stats-icon-button"
                    href={config.recordsUrl + encodeURIComponent(row.id)}
                    title={i18next.t("Open “{{label}}”", { label: row.label })}
                    aria-label={i18next.t("Open “{{label}}”", { label: row.label })}
                  >
                    <Icon name="external alternate" />
                  </a>
                )}
              </div>
            </th>
            <td>
              {formatValue(row.value, what)}
              {row.color && (
                <span className="stats-share"> {formatShare(row.share)}</span>
              )}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

RankedList.propTypes = {
  dimension: PropTypes.object.isRequired,
  what: PropTypes.object.isRequired,
  rows: PropTypes.array.isRequired,
  largest: PropTypes.number,
};

export function Pager({ page, pageSize, count, onChange }) {
  if (count <= pageSize) return null;
  const arrow = (to, icon, label) => {
    const possible = to >= 0 && to * pageSize < count;
    const onClick = () => possible && onChange(to);
    return (
      <IconButton
        icon={icon}
        label={label}
        aria-disabled={!possible}
        onClick={onClick}
      />
    );
  };
  return (
    <div className="stats-pager">
      <span className="stats-note" role="status">
        {i18next.t("{{first}}–{{last}} of {{all}}", {
          first: formatValue(page * pageSize + 1),
          last: formatValue(Math.min(count, (page + 1) * pageSize)),
          all: formatValue(count),
        })}
      </span>
      {arrow(page - 1, "chevron left", i18next.t("Previous page"))}
      {arrow(page + 1, "chevron right", i18next.t("Next page"))}
    </div>
  );
}

Pager.propTypes = {
  page: PropTypes.number.isRequired,
  pageSize: PropTypes.number.isRequired,
  count: PropTypes.number.isRequired,
  onChange: PropTypes.func.isRequired,
};

export function UnknownNote({ unknown, what }) {
  if (!unknown) return null;
  const number = formatValue(unknown, what);
  return (
    <p className="stats-note">{i18next.t("Country unknown: {{number}}", { number })}</p>
  );
}

UnknownNote.propTypes = {
  unknown: PropTypes.number.isRequired,
  what: PropTypes.object.isRequired,
};
