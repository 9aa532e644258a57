import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { Chips } from "../controls/Filters";
import { formatDay, formatRange } from "../format";
import { useDashboard } from "../state/context";
import { Cell } from "./Cell";
import { COLUMNS } from "./layout";

function OneWidget() {
  const { view } = useDashboard();
  const [row, place] = view.widget.split(".").map((number) => number - 1);
  const cell = view.tab.rows[row]?.cells?.[place];
  if (!cell)
    return <p role="alert">{i18next.t("The dashboard no longer has this widget.")}</p>;
  return (
    <div className="stats-row stats-alone">
      <Cell cell={{ ...cell, width: COLUMNS }} row={row} />
    </div>
  );
}

/** A tab or one widget in another site's frame: no menus, and a link back. */
export function Embedded({ widgets }) {
  const { config, view, imported, caution } = useDashboard();
  const [opened] = useState(window.location.href);
  const search = new URLSearchParams(window.location.search);
  search.delete("widget");
  const notes = [view.tab.showsUsage && imported, caution].filter(Boolean);
  return (
    <div className="stats-embed">
      <div className="stats-embed-heading">
        <h1>{[config.subject, view.variant?.label].filter(Boolean).join(" · ")}</h1>
        <p className="stats-note" role="status">
          {view.tab.phrase}{" "}
          {view.tab.cumulative ? formatDay(view.end) : formatRange(view)}
        </p>
        {window.location.href !== opened && (
          <a href={opened} target="_self">
            {i18next.t("Back to the first view")}
          </a>
        )}
      </div>
      <Chips />
      {/* eslint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls */}
      <div className="stats-embed-body" tabIndex={0}>
        {view.widget ? <OneWidget /> : widgets}
        {notes.length > 0 && <p className="stats-note">{notes.join(" ")}</p>}
      </div>
      <p className="stats-note">
        <a href={`${config.standalone.page}?${search}`} rel="noreferrer">
          {i18next.t("All statistics at {{site}}", { site: config.standalone.site })}
        </a>
      </p>
    </div>
  );
}

Embedded.propTypes = { widgets: PropTypes.node.isRequired };
