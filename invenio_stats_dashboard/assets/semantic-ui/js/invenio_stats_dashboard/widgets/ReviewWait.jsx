import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { measure } from "../data/metrics";
import { waits } from "../data/questions";
import { useAnswer } from "../data/useAnswer";
import { formatDay, formatDays, formatValue } from "../format";
import { useDashboard } from "../state/context";
import { Widget, size } from "./Widget";

const load = (scope) =>
  scope.inapplicable.includes("review_days") ? { inapplicable: true } : waits(scope);

const olderText = ({ waits_from_creation: older }) =>
  older > 0 &&
  i18next.t(
    "Waits that count from the request’s creation, because the time of submission was not recorded: {{number}}. They may be too long.",
    { number: formatValue(older) }
  );

function oldestText({ since, from_creation: isFromCreation }) {
  const day = formatDay(since);
  return isFromCreation
    ? i18next.t("Oldest open request, created on {{day}}", { day })
    : i18next.t("Oldest open request, submitted on {{day}}", { day });
}

/** How long submissions waited for a decision, and the one that has waited longest. */
export function ReviewWait({
  title = i18next.t("Waiting time"),
  icon = "clock outline",
  height,
}) {
  const { scope } = useDashboard();
  const table = async () => {
    const found = await load(scope);
    return {
      title,
      columns: [i18next.t("Figure"), measure("review_days").label],
      rows: [
        [i18next.t("Median"), found.median],
        [i18next.t("Nine in ten waited at most"), found.p90],
      ],
      about: [olderText(found)].filter(Boolean),
    };
  };
  return (
    <Widget
      className="stats-wait"
      title={title}
      icon={icon}
      help={measure("review_days").help}
      height={height}
      answer={useAnswer(load)}
      table={table}
    >
      {(found) => (
        <>
          {found.median === null ? (
            <p>{i18next.t("Nothing was decided in this period.")}</p>
          ) : (
            <div>
              <p className="stats-value">{formatDays(found.median)}</p>
              <p className="stats-note">
                {i18next.t("The median. Nine in ten waited at most {{days}}.", {
                  days: formatDays(found.p90),
                })}
              </p>
            </div>
          )}
          {olderText(found) && <p className="stats-note">{olderText(found)}</p>}
          <p>
            {found.oldest_open ? (
              <a href={found.oldest_open.url}>{oldestText(found.oldest_open)}</a>
            ) : (
              i18next.t("No request is open now.")
            )}
          </p>
        </>
      )}
    </Widget>
  );
}

ReviewWait.propTypes = {
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
