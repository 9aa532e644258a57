import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { Icon } from "../controls/inputs";
import { VISITOR } from "../data/metrics";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";
import { useId } from "../state/useId";
import { isForbidden } from "../widgets/states";
import {
  HOW_TO_COMPARE,
  WHY,
  allTimeTitle,
  balanceColumns,
  balanceRows,
  balances,
  equations,
  headline,
} from "./leftOutWording";

function Balance({ balance }) {
  return (
    <table className="stats-table" aria-label={balance.title}>
      <thead>
        <tr>
          {[balance.title, ...balanceColumns()].map((text) => (
            <th scope="col" key={text}>
              {text}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {balanceRows(balance).map(({ id, label, note, views, downloads, isSum }) => (
          <tr key={id} className={isSum ? "stats-sum" : undefined}>
            <th scope="row">
              {label} {note && <span className="stats-note">{note}</span>}
            </th>
            <td>{formatValue(views)}</td>
            <td>{formatValue(downloads)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

Balance.propTypes = { balance: PropTypes.object.isRequired };

/** Says how many hits were left out. The reasons show on request, and always on paper. */
export function LeftOut() {
  const { view, leftOut } = useDashboard();
  const { data, error, loading } = leftOut;
  const [isOpen, setOpen] = useState(false);
  const id = useId();
  if (error && !isForbidden(error)) {
    const text = i18next.t("Could not check what was left out.");
    return <p className="stats-left-out stats-note">{text}</p>;
  }
  if (!data || !view.tab.showsUsage) return null;
  const { allTime } = data;
  return (
    <div className="stats-left-out" aria-busy={loading}>
      <p>
        <span role="status">{headline(data)}</span>{" "}
        <button
          type="button"
          aria-expanded={isOpen}
          aria-controls={id}
          onClick={() => setOpen(!isOpen)}
        >
          {i18next.t("Why hits are left out")}
          <Icon name={isOpen ? "angle up" : "angle down"} />
        </button>
      </p>
      {allTime && (
        <div className="stats-equations">
          <b>{allTimeTitle(allTime)}</b>
          {equations(allTime).map((text) => (
            <p key={text}>{text}</p>
          ))}
        </div>
      )}
      <div id={id} className="stats-reasons" data-open={isOpen}>
        <p>{WHY}</p>
        <div className="stats-balances">
          {balances(data).map((balance) => (
            <Balance key={balance.title} balance={balance} />
          ))}
        </div>
        <p className="stats-note">
          {HOW_TO_COMPARE} {VISITOR}
        </p>
      </div>
    </div>
  );
}
