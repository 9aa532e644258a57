import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { loadFigure } from "../data/loaders";
import { measure } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { figureTable } from "../export/tables";
import { formatChange, formatDay, formatValue } from "../format";
import { useDashboard } from "../state/context";
import { Widget, size } from "./Widget";

function Change({ now, before, what }) {
  if (now.value === null || before.value === null) return null;
  if (!now.value && !before.value) return null;
  const change = before.value ? now.value / before.value - 1 : null;
  const value = formatValue(before.value, what);
  const trend = ["down", "flat", "up"][Math.sign(now.value - before.value) + 1];
  return (
    <p className="stats-change">
      {change !== null && <b className={`stats-${trend}`}>{formatChange(change)}</b>}{" "}
      {i18next.t("vs. {{value}}", { value })}
    </p>
  );
}

Change.propTypes = {
  now: PropTypes.object.isRequired,
  before: PropTypes.object.isRequired,
  what: PropTypes.object.isRequired,
};

/** When the figure holds, and for records that each version counts. */
function caption({ ofVersions }, end, works, today) {
  const when = end
    ? i18next.t("as of {{day}}", { day: formatDay(end) })
    : i18next.t("in this period");
  if (!ofVersions) return when;
  if (!Number.isInteger(works)) return i18next.t("versions {{when}}", { when });
  const versions =
    works === 1
      ? i18next.t("versions of one work")
      : i18next.t("versions of {{number}} works", { number: formatValue(works) });
  // The line has room for the day only where it is news.
  return end === today ? versions : `${versions}, ${when}`;
}

export function SingleStatBox({
  metric = "views",
  cumulative = false,
  title,
  icon,
  height,
}) {
  const { scope } = useDashboard();
  const params = { metric, cumulative };
  const answer = useAnswer(loadFigure, params);
  const what = measure(metric, cumulative);
  const name = title ?? what.label;
  return (
    <Widget
      className="stats-figure"
      title={name}
      icon={icon ?? what.icon}
      help={what.help}
      height={height}
      answer={answer}
      table={async () => figureTable(name, what, await loadFigure(scope, params))}
    >
      {({ now, before, works }) => (
        <>
          <p className="stats-value">{formatValue(now.value, what)}</p>
          <p className="stats-note">
            {caption(what, cumulative && now.end, works, scope.today)}
          </p>
          {before && <Change now={now} before={before} what={what} />}
        </>
      )}
    </Widget>
  );
}

SingleStatBox.propTypes = {
  metric: PropTypes.string,
  cumulative: PropTypes.bool,
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
