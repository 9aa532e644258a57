import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";

const NOTICES = {
  loading: i18next.t("Loading…"),
  empty: i18next.t("Nothing in this period."),
  pending: i18next.t("Not counted yet."),
  inapplicable: i18next.t("A filter that is set does not apply to this."),
  forbidden: i18next.t("You do not have permission to see this."),
};

export const isForbidden = (error) => [401, 403].includes(error?.status);

export function Notice({ state }) {
  return <p className={`stats-notice stats-${state}`}>{NOTICES[state]}</p>;
}

Notice.propTypes = { state: PropTypes.oneOf(Object.keys(NOTICES)).isRequired };

export function Failure({ error, retry }) {
  return (
    <div className="stats-notice">
      <p className="stats-error">{i18next.t("This could not be loaded.")}</p>
      <p className="stats-note">{error.message}</p>
      <button type="button" className="stats-button" onClick={retry}>
        {i18next.t("Try again")}
      </button>
    </div>
  );
}

Failure.propTypes = {
  error: PropTypes.instanceOf(Error).isRequired,
  retry: PropTypes.func.isRequired,
};

/** Which of the states a widget's answer is in. */
export function stateOf({ data, error, loading }) {
  if (error) return isForbidden(error) ? "forbidden" : "failed";
  if (data === undefined) return "loading";
  const notice = ["inapplicable", "pending", "empty"].find((state) => data?.[state]);
  // An earlier notice would make a claim about the period that is still loading.
  return notice && loading ? "loading" : notice ?? "ready";
}
