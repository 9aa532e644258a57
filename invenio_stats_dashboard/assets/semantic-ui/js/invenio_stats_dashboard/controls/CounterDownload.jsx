import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { COUNTER_REPORTS, saveCounterReport, wholeMonths } from "../export/counter";
import { formatMonths } from "../format";
import { useDashboard } from "../state/context";
import { useId } from "../state/useId";

const FORMATS = ["tsv", "json"];

/** The part of the Export menu that offers the COUNTER reports for the chosen range. */
export function CounterDownload({ perform }) {
  const { config, view, chips } = useDashboard();
  const [report, setReport] = useState("pr");
  const title = useId();
  const months = wholeMonths(view, config.today);
  const download = (format) =>
    perform(() => saveCounterReport(config, report, format, months));
  return (
    <div className="stats-panel-section" role="group" aria-labelledby={title}>
      <b id={title}>{i18next.t("COUNTER report")}</b>
      {months ? (
        <>
          <p className="stats-note">
            {i18next.t(
              "{{months}}. Whole months, counted by COUNTER's rules, so the figures differ from this page's.",
              { months: formatMonths(months) }
            )}{" "}
            {chips.length > 0 && i18next.t("The filters do not apply.")}
          </p>
          <select
            className="stats-select"
            aria-labelledby={title}
            value={report}
            onChange={(event) => setReport(event.target.value)}
          >
            {Object.entries(COUNTER_REPORTS).map(([standard, reports]) => (
              <optgroup key={standard} label={standard}>
                {Object.entries(reports).map(([id, name]) => (
                  <option key={id} value={id}>
                    {name}
                  </option>
                ))}
              </optgroup>
            ))}
          </select>
          <div className="stats-panel-buttons">
            {FORMATS.map((format) => (
              <button
                type="button"
                className="stats-button"
                key={format}
                onClick={() => download(format)}
              >
                {format.toUpperCase()}
              </button>
            ))}
          </div>
        </>
      ) : (
        <p className="stats-note">
          {i18next.t(
            "COUNTER reports cover months that are over. Choose a range that starts before this month."
          )}
        </p>
      )}
    </div>
  );
}

CounterDownload.propTypes = { perform: PropTypes.func.isRequired };
