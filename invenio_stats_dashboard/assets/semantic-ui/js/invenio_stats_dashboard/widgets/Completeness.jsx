import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { ALL, cellOf, loadCompleteness } from "../data/completeness";
import { measure } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { formatShare, formatValue } from "../format";
import { useDashboard } from "../state/context";
import { useSetting } from "../state/useSetting";
import { LackingWorks } from "./LackingWorks";
import { Widget, size } from "./Widget";

const CAVEATS = [
  i18next.t(
    "These are shares of the works deposited here, not of an institution’s whole output."
  ),
  i18next.t(
    "A restricted work counts as not open, and is left out of the other shares."
  ),
];

const nameOf = (when) => (when === ALL ? i18next.t("All years") : when);

// Rounding must not say that all works have something, or none, unless that is so.
const shareText = (cell) =>
  cell
    ? formatShare(
        cell.has && cell.lacks
          ? Math.min(Math.max(cell.share, 0.001), 0.99)
          : cell.share
      )
    : "–";

function completenessTable(title, criteria, { own, site, years }) {
  const percent = (cell) => cell && Math.round(1000 * cell.share) / 10;
  return {
    title,
    columns: [
      i18next.t("Works with"),
      i18next.t("Year of deposit"),
      i18next.t("Have it"),
      i18next.t("Lack it"),
      i18next.t("Share (%)"),
      ...(site ? [i18next.t("Whole site (%)")] : []),
    ],
    rows: Object.entries(criteria).flatMap(([criterion, label]) =>
      [ALL, ...years].map((when) => {
        const cell = cellOf(own, criterion, when);
        const figures = [cell?.has ?? 0, cell?.lacks ?? 0, percent(cell)];
        const ofSite = site ? [percent(cellOf(site, criterion, when))] : [];
        return [label, nameOf(when), ...figures, ...ofSite];
      })
    ),
    about: CAVEATS,
  };
}

/** The share of works that meet each criterion, by year. A share opens the list of the rest. */
export function Completeness({
  title = i18next.t("Openness and completeness"),
  icon,
  height,
}) {
  const { config, scope } = useDashboard();
  const criteria = config.dimensions.has.choices;
  const answer = useAnswer(loadCompleteness);
  const [opened, setOpened] = useSetting("lacks");
  const [, criterion, when] = opened.match(/^(\w+)-(all|2\d{3}|19\d\d)$/) ?? [];
  const isListed =
    Object.keys(criteria).includes(criterion) &&
    !answer.data?.inapplicable &&
    (when === ALL || when <= scope.end);

  function share({ own, site }, name, year) {
    const cell = cellOf(own, name, year);
    const key = `${name}-${year}`;
    const text = shareText(cell);
    return (
      <td key={year} className={year === ALL ? "stats-all-years" : undefined}>
        <div className="stats-portion">
          {cell && (
            <span className="stats-bar" style={{ width: `${100 * cell.share}%` }} />
          )}
          {cell?.lacks ? (
            <button
              type="button"
              className="stats-link"
              title={i18next.t("List the works that lack it: {{lacking}} of {{all}}", {
                lacking: formatValue(cell.lacks),
                all: formatValue(cell.has + cell.lacks),
              })}
              aria-pressed={key === opened}
              onClick={() => setOpened(key === opened ? "" : key)}
            >
              {text}
            </button>
          ) : (
            <span>{text}</span>
          )}
          {site && (
            <span className="stats-note">
              {i18next.t("site {{share}}", {
                share: shareText(cellOf(site, name, year)),
              })}
            </span>
          )}
        </div>
      </td>
    );
  }

  const draw = (data) => (
    <>
      {/* eslint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls */}
      <div className="stats-scroll" tabIndex={0}>
        <table className="stats-table stats-completeness" aria-label={title}>
          <thead>
            <tr>
              <th scope="col">{i18next.t("Works with")}</th>
              {[ALL, ...data.years].map((year) => {
                const { has, lacks } = cellOf(data.own, "open_files", year);
                return (
                  <th scope="col" key={year}>
                    <b>{nameOf(year)}</b> ({formatValue(has + lacks)})
                  </th>
                );
              })}
            </tr>
          </thead>
          <tbody>
            {Object.entries(criteria).map(([name, label]) => (
              <tr key={name}>
                <th scope="row">{label}</th>
                {[ALL, ...data.years].map((year) => share(data, name, year))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div className="stats-widget-footer">
        <p className="stats-note">
          {i18next.t("By year of deposit, with the number of works.")}{" "}
          {CAVEATS.join(" ")}{" "}
          <span className="stats-screen-only">
            {i18next.t("Press a share to list the works that lack it.")}
          </span>
        </p>
      </div>
    </>
  );

  return (
    <div className="stats-stack">
      <Widget
        title={title}
        icon={icon}
        help={measure("deposited_works").help}
        height={height}
        answer={answer}
        table={async () =>
          completenessTable(title, criteria, await loadCompleteness(scope))
        }
      >
        {draw}
      </Widget>
      {isListed && (
        <LackingWorks
          criterion={criterion}
          when={when}
          title={i18next.t("Works that lack this: {{criterion}} ({{years}})", {
            criterion: criteria[criterion],
            years: nameOf(when),
          })}
        />
      )}
    </div>
  );
}

Completeness.propTypes = {
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
