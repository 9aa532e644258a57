import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { Icon } from "../controls/inputs";
import { closingRows } from "../data/closing";
import { withHints } from "../data/questions";
import { formatShare, formatValue } from "../format";
import { useDashboard } from "../state/context";
import { FilterButton } from "./FilterButton";
import { InnerRows, OpenButton, useOpenRows } from "./rows";

const SITES_SHOWN = 10;

function Row({ by, row, ranking, opener = null, className = undefined }) {
  const { what, rows, whole } = ranking;
  const label = i18next.t("Open “{{label}}”", { label: row.label });
  return (
    <tr className={className}>
      <th scope="row">
        <div className="stats-ranked">
          {row.color && (
            <span className="stats-swatch" style={{ background: row.color }} />
          )}
          {!row.color && !row.kind && (
            <span
              className="stats-bar"
              style={{ width: `${(100 * row.value) / rows[0].value}%` }}
            />
          )}
          <FilterButton by={by} row={row} />
          {row.hint && <span className="stats-note">{row.hint}</span>}
          {opener}
          {row.url && (
            <a
              className="stats-icon-button"
              href={row.url}
              title={label}
              aria-label={label}
            >
              <Icon name="external alternate" />
            </a>
          )}
        </div>
      </th>
      <td>{formatValue(row.value, what)}</td>
      <td className="stats-share">
        {row.value !== null &&
          whole > 0 &&
          !row.hasNoShare &&
          formatShare(row.value / whole)}
      </td>
    </tr>
  );
}

Row.propTypes = {
  by: PropTypes.string.isRequired,
  row: PropTypes.object.isRequired,
  ranking: PropTypes.object.isRequired,
  opener: PropTypes.node,
  className: PropTypes.string,
};

/** The referring sites of one channel. Their shares are of the whole list's total too. */
function Sites({ channel, params, ranking }) {
  const { referrer } = useDashboard().config.dimensions;
  return (
    <InnerRows
      params={{ ...params, by: "referrer", filter: { channel: [channel] } }}
      columns={3}
    >
      {(sites) => {
        const shown = sites.rows.slice(0, SITES_SHOWN);
        return [...shown, ...closingRows(sites, shown, referrer).slice(0, -1)].map(
          (row) => (
            <Row
              key={row.kind ?? ` ${row.id}`}
              className="stats-inner"
              by="referrer"
              row={row}
              ranking={ranking}
            />
          )
        );
      }}
    </InnerRows>
  );
}

Sites.propTypes = {
  channel: PropTypes.string.isRequired,
  params: PropTypes.object.isRequired,
  ranking: PropTypes.object.isRequired,
};

/**
 * Some `rows` of a ranking with their shares of its total, and the `closing` rows that make
 * them add up. A row with a `color` is a pie's slice.
 */
export function RankedList({ dimension, data, rows, closing }) {
  const { metric, cumulative } = data.params;
  const params = { metric, cumulative };
  const { config } = useDashboard();
  const open = useOpenRows();
  const by = dimension.name;
  const ranking = { ...data, whole: data.overall[params.metric] };
  const opens = ({ id }) =>
    by === "channel" && id !== "direct" && config.dimensions.referrer;
  return (
    <table className="stats-table stats-ranking">
      <thead>
        <tr>
          <th scope="col">{dimension.label}</th>
          <th scope="col">{data.what.heading}</th>
          <th scope="col" className="stats-share">
            {i18next.t("Percent")}
          </th>
        </tr>
      </thead>
      <tbody>
        {withHints(rows).map((row) => (
          <React.Fragment key={row.id}>
            <Row
              by={by}
              row={row}
              ranking={ranking}
              opener={
                opens(row) ? (
                  <OpenButton
                    row={row}
                    open={open}
                    label={i18next.t("Sites of “{{label}}”", { label: row.label })}
                  />
                ) : null
              }
            />
            {opens(row) && open.isOpen(row.id) && (
              <Sites channel={row.id} params={params} ranking={ranking} />
            )}
          </React.Fragment>
        ))}
      </tbody>
      <tfoot>
        {closing.map((row) => (
          <Row
            key={row.kind}
            className={`stats-${row.kind}`}
            by={by}
            row={row}
            ranking={ranking}
          />
        ))}
      </tfoot>
    </table>
  );
}

RankedList.propTypes = {
  dimension: PropTypes.object.isRequired,
  /** What `loadRanking` gave. */
  data: PropTypes.object.isRequired,
  rows: PropTypes.array.isRequired,
  closing: PropTypes.array.isRequired,
};
