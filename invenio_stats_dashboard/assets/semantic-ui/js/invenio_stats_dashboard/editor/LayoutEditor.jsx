// The form for a community's layout. It writes into the page's JSON field, which is what gets saved.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useEffect, useMemo, useState } from "react";
import ReactDOM from "react-dom";
import { Dashboard } from "../Dashboard";
import { setMetrics } from "../data/metrics";
import { localized } from "../format";
import { moved, newTab, replaced, tabsOf } from "./editing";
import { OrderedList } from "./OrderedList";
import { TabEditor } from "./TabEditor";

function parsed(text, standard) {
  try {
    return text.trim() ? JSON.parse(text) : standard;
  } catch {
    return null;
  }
}

function useField(id) {
  const field = document.getElementById(id);
  const [text, setText] = useState(field.value);
  useEffect(() => {
    const follow = () => setText(field.value);
    field.addEventListener("input", follow);
    return () => field.removeEventListener("input", follow);
  }, [field]);
  return [text, (value) => setText((field.value = value))];
}

export function LayoutEditor({ settings, ...dashboard }) {
  setMetrics(settings.metrics);
  const [text, setText] = useField("stats-layout");
  const layout = useMemo(() => parsed(text, settings.layout), [text, settings]);
  const tabs = tabsOf(layout);
  const [wanted, select] = useState(0);
  const at = Math.min(wanted, tabs.length - 1);
  const tab = tabs[at];
  const preview = useMemo(
    () => ({ ...settings, headingLevel: 3, layout: { tabs: [tab] } }),
    [settings, tab]
  );
  const names = tabs.map((own, i) => localized(own.label) || String(own.name ?? i + 1));

  function change(changed, selected) {
    setText(JSON.stringify({ ...layout, tabs: changed }, null, 1));
    select(Math.max(changed.indexOf(selected), 0));
  }

  const reset = text.trim() ? (
    <button type="button" className="stats-link" onClick={() => setText("")}>
      {i18next.t("Go back to the site’s layout")}
    </button>
  ) : (
    i18next.t("This is the site’s layout. Change it to give the community its own.")
  );
  if (!tab) {
    return (
      <p role="alert">
        {i18next.t("The JSON below is no layout.")} {reset}
      </p>
    );
  }
  const added = newTab(tabs);
  return (
    <>
      <p>{reset}</p>
      <div className="stats-editor-columns">
        <div>
          <b>{i18next.t("Tabs")}</b>
          <OrderedList
            label={i18next.t("Tabs")}
            names={names}
            least={1}
            onMove={(from, to) => change(moved(tabs, from, to), tab)}
            onRemove={(gone) =>
              change(
                tabs.filter((_, i) => i !== gone),
                tab
              )
            }
          >
            {(i) => (
              <button
                type="button"
                className="stats-menu-item"
                aria-pressed={i === at}
                onClick={() => select(i)}
              >
                {names[i]}
              </button>
            )}
          </OrderedList>
          <button
            type="button"
            className="stats-button"
            onClick={() => change([...tabs, added], added)}
          >
            {i18next.t("Add a tab")}
          </button>
        </div>
        <TabEditor tab={tab} onChange={(own) => change(replaced(tabs, at, own), own)} />
      </div>
      {ReactDOM.createPortal(
        <>
          <h2 className="ui small header">
            {i18next.t("Preview of “{{label}}”", { label: names[at] })}
          </h2>
          <div className="stats-dashboard">
            <Dashboard {...dashboard} settings={preview} />
          </div>
        </>,
        document.getElementById("stats-preview")
      )}
    </>
  );
}

LayoutEditor.propTypes = { settings: PropTypes.object.isRequired };
