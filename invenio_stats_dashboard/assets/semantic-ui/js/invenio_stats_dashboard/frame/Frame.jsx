import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import Overridable from "react-overridable";
import { AuthorNames } from "../controls/AuthorNames";
import { Chips } from "../controls/Filters";
import { Icon, Select, Switch } from "../controls/inputs";
import { BASIS_LABELS, COMPARISON_LABELS, optionsOf } from "../controls/labels";
import { Toolbar } from "../controls/Toolbar";
import { formatDay, formatRange } from "../format";
import { useDashboard } from "../state/context";
import { Cell } from "./Cell";
import { Embedded } from "./Embedded";
import { Imported } from "./Imported";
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

/** Which records the page is about, where the reader can choose that. */
function Subject() {
  const { config, view, choose } = useDashboard();
  return (
    <div className="stats-subject">
      <Switch
        label={i18next.t("Showing")}
        value={view.variant?.name ?? ""}
        options={config.variants.map(({ name, label }) => ({ value: name, label }))}
        onChange={(show) => choose({ show })}
      />
      <AuthorNames />
    </div>
  );
}

function Summary() {
  const { view, choose, freshness, caution, strictness } = useDashboard();
  const show = (range) =>
    view.tab.cumulative ? formatDay(range.end) : formatRange(range);
  return (
    <div className="stats-summary">
      <p className="stats-period" role="status">
        {view.tab.phrase} <b>{show(view)}</b>{" "}
        <span className="stats-print-only">
          {view.previous && i18next.t("vs. {{value}}", { value: show(view.previous) })}
          {view.tab.showsBasis && ` · ${BASIS_LABELS[view.basis]}`}
        </span>
      </p>
      {view.rangeName !== "all" && view.tab.compares !== false && (
        <Select
          label={i18next.t("Comparison")}
          value={view.compare}
          options={optionsOf(COMPARISON_LABELS)}
          onChange={(compare) => choose({ compare })}
        />
      )}
      {view.previous && (
        <p className="stats-note stats-screen-only">{show(view.previous)}</p>
      )}
      {view.tab.showsBasis && (
        <Select
          label={i18next.t("Date of a record")}
          value={view.basis}
          options={optionsOf(BASIS_LABELS)}
          onChange={(basis) => choose({ basis })}
        />
      )}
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
      <Imported />
    </div>
  );
}

/** What stands in place of the widgets while there is nothing to count. */
function Guidance() {
  const { config } = useDashboard();
  const Heading = `h${config.headingLevel + 1}`;
  return (
    <div className="stats-guidance" role="status">
      <Heading>{i18next.t("There is nothing to count yet")}</Heading>
      <p>
        {config.community === "global"
          ? i18next.t("The statistics begin when the first record is published.")
          : i18next.t(
              "The statistics begin when this community accepts its first record. Submit a new upload to it, or add a published record from that record’s page."
            )}
      </p>
      <p>
        {i18next.t(
          "The figures then appear within about an hour: what the records are, how often they are viewed and downloaded, and from where."
        )}
      </p>
    </div>
  );
}

function Grid() {
  const { view, isNew } = useDashboard();
  const { tab } = view;
  // A community may have submissions before it has a record.
  if (isNew && !tab.showsReviews) return <Guidance />;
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
      {config.standalone && (
        <p className="stats-guest-heading">
          <b>{config.subject}</b> {config.standalone.site}
        </p>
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
  if (dashboard.config.standalone?.isEmbedded) return <Embedded widgets={<Grid />} />;
  return part(
    "Frame",
    <Layout
      dashboard={dashboard}
      menu={dashboard.config.tabs.length > 1 ? part("TabMenu", <TabMenu />) : null}
      toolbar={
        <>
          <Subject />
          <div className="stats-bar-in-view">
            {part("Toolbar", <Toolbar />)}
            <Chips />
          </div>
        </>
      }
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
