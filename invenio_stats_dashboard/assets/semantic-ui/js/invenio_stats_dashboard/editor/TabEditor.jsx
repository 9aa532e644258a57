import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { Select } from "../controls/inputs";
import { formatShare, localized } from "../format";
import { COLUMNS } from "../frame/layout";
import {
  moved,
  newWidget,
  offeredWidgets,
  replaced,
  retitled,
  reworded,
  usualTitle,
  widgetsOf,
  withWidgets,
} from "./editing";
import { OrderedList } from "./OrderedList";

const WIDTHS = [4, COLUMNS / 3, 6, 8, 10, 12, COLUMNS];

const ownTitle = ({ title, props }) => localized(props?.title ?? title);

function widthOptions(width) {
  const widths = [...new Set([...WIDTHS, width])].sort((a, b) => a - b);
  return widths.map((own) => ({
    value: String(own),
    label: formatShare(own / COLUMNS),
  }));
}

/** One tab's name and widgets. */
export function TabEditor({ tab, onChange }) {
  const groups = offeredWidgets();
  const [wanted, setWanted] = useState(groups[0][1][0]);
  const widgets = widgetsOf(tab);
  const names = widgets.map(
    (widget) => ownTitle(widget) || usualTitle(widget.component)
  );
  const set = (changed) => onChange(withWidgets(tab, changed));
  return (
    <div>
      <label className="stats-editor-name">
        <b>{i18next.t("Name of the tab")}</b>
        <input
          value={localized(tab.label)}
          maxLength={60}
          onChange={(event) =>
            onChange({ ...tab, label: reworded(tab.label, event.target.value) })
          }
        />
      </label>
      <b>{i18next.t("Its widgets, each with its title and width")}</b>
      <OrderedList
        label={i18next.t("Widgets")}
        names={names}
        least={0}
        onMove={(from, to) => set(moved(widgets, from, to))}
        onRemove={(at) => set(widgets.filter((_, i) => i !== at))}
      >
        {(i) => (
          <>
            <input
              aria-label={i18next.t("Title of “{{label}}”", {
                label: usualTitle(widgets[i].component),
              })}
              placeholder={usualTitle(widgets[i].component)}
              value={ownTitle(widgets[i])}
              maxLength={100}
              onChange={(event) =>
                set(replaced(widgets, i, retitled(widgets[i], event.target.value)))
              }
            />
            <Select
              label={i18next.t("Width of “{{label}}”", { label: names[i] })}
              value={String(widgets[i].width)}
              options={widthOptions(widgets[i].width)}
              onChange={(width) =>
                set(replaced(widgets, i, { ...widgets[i], width: Number(width) }))
              }
            />
          </>
        )}
      </OrderedList>
      <div className="stats-editor-add">
        <select
          className="stats-select"
          aria-label={i18next.t("Widget to add")}
          value={wanted}
          onChange={(event) => setWanted(event.target.value)}
        >
          {groups.map(([label, own]) => (
            <optgroup key={label} label={label}>
              {own.map((name) => (
                <option key={name} value={name}>
                  {usualTitle(name)}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
        <button
          type="button"
          className="stats-button"
          onClick={() => set([...widgets, newWidget(wanted)])}
        >
          {i18next.t("Add the widget")}
        </button>
      </div>
    </div>
  );
}

TabEditor.propTypes = {
  tab: PropTypes.object.isRequired,
  onChange: PropTypes.func.isRequired,
};
