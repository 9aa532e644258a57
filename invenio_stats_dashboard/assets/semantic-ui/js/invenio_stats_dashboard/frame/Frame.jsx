import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useRef } from "react";
import Overridable from "react-overridable";
import { Icon } from "../controls/inputs";
import { BASIS_LABELS } from "../controls/labels";
import { Toolbar } from "../controls/Toolbar";
import { formatDay, formatRange } from "../format";
import { useDashboard } from "../state/context";
import { Cell } from "./Cell";
import { LeftOut } from "./LeftOut";

function TabMenu() {
  const { config, view, choose, linkTo } = useDashboard();
  const follow = (event, tab) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose({ tab });
  };
  const label = [config.title, config.subject, config.ordinal > 1 && config.ordinal];
  return (
    <nav className="stats-tabs" aria-label={label.filter(Boolean).join(", ")}>
      {config.tabs.map(({ name, label: text, icon }) => (
        <a
          key={name}
          href={linkTo({ tab: name })}
          aria-current={name === view.tab.name ? "page" : undefined}
          onClick={(event) => follow(event, name)}
        >
          {icon && <Icon name={icon} />}
          {text}
        </a>
      ))}
    </nav>
  );
}

function Summary() {
  const { view, chips, toggleFilter, choose, freshness, caution, strictness } =
    useDashboard();
  const show = (range) =>
    view.tab.cumulative ? formatDay(range.end) : formatRange(range);
  const summary = useRef();
  // A removed chip would take the keyboard's focus back to the top of the page.
  const remove = (change) => () => {
    summary.current.focus({ preventScroll: true });
    change();
  };
  return (
    <div className="stats-summary" ref={summary} tabIndex={-1}>
      <p className="stats-period" role="status">
        {view.tab.phrase} <b>{show(view)}</b>{" "}
        {view.previous && i18next.t("vs. {{value}}", { value: show(view.previous) })}
        <span className="stats-print-only">
          {view.tab.showsBasis && ` · ${BASIS_LABELS[view.basis]}`}
        </span>
      </p>
      <p className="stats-note stats-freshness">{freshness.join(" ")}</p>
      {strictness && (
        <p className="stats-note stats-strictness">
          <Icon name="info circle" />
          {strictness}
        </p>
      )}
      {caution && (
        <p className="stats-note stats-caution">
          <Icon name="exclamation triangle" />
          {caution}
        </p>
      )}
      {chips.length > 0 && (
        <ul className="stats-chips" aria-label={i18next.t("Filters")}>
          {chips.map((chip) => (
            <li key={`${chip.by} ${chip.id}`}>
              <button
                type="button"
                aria-label={i18next.t("Remove the filter {{filter}}", {
                  filter: chip.text,
                })}
                onClick={remove(() => toggleFilter(chip.by, chip))}
              >
                <span>{chip.text}</span>
                <Icon name="close" />
              </button>
            </li>
          ))}
          {chips.length > 1 && (
            <li className="stats-clear">
              <button type="button" onClick={remove(() => choose({ filters: {} }))}>
                {i18next.t("Remove all filters")}
              </button>
            </li>
          )}
        </ul>
      )}
    </div>
  );
}

function Grid() {
  const { tab } = useDashboard().view;
  return tab.rows.map(({ key, cells }) => (
    <div className="stats-row" key={`${tab.name} ${key}`}>
      {cells.map((cell) => (
        <Cell key={cell.key} cell={cell} row={key} />
      ))}
    </div>
  ));
}

function Layout({ dashboard, menu, toolbar, summary, widgets }) {
  const { config, view } = dashboard;
  const Heading = `h${config.headingLevel}`;
  const about = [config.subject, view.variant?.label, menu && view.tab.label];
  return (
    <>
      {config.testData && (
        <div className="ui warning message">
          {i18next.t("Test data, not real statistics")}
        </div>
      )}
      <div className={`stats-frame ${menu ? "stats-with-menu" : ""}`}>
        <div className="stats-side">
          <Heading className={config.showTitle ? "stats-title" : "stats-unseen"}>
            {config.title}
          </Heading>
          <p className="stats-print-only">{about.filter(Boolean).join(" · ")}</p>
          {menu}
        </div>
        <div className="stats-main">
          {config.description && (
            <p className="stats-description">{config.description}</p>
          )}
          {toolbar}
          {summary}
          {widgets}
        </div>
      </div>
    </>
  );
}

Layout.propTypes = {
  dashboard: PropTypes.object.isRequired,
  menu: PropTypes.node,
  toolbar: PropTypes.node.isRequired,
  summary: PropTypes.node.isRequired,
  widgets: PropTypes.node.isRequired,
};

export function Frame() {
  const dashboard = useDashboard();
  const part = (name, element) => (
    <Overridable id={`InvenioStatsDashboard.${name}`} dashboard={dashboard}>
      {element}
    </Overridable>
  );
  return part(
    "Frame",
    <Layout
      dashboard={dashboard}
      menu={dashboard.config.tabs.length > 1 ? part("TabMenu", <TabMenu />) : null}
      toolbar={part("Toolbar", <Toolbar />)}
      summary={
        <>
          {part("Summary", <Summary />)}
          {part("LeftOut", <LeftOut />)}
        </>
      }
      widgets={<Grid />}
    />
  );
}
