import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import React, { useRef, useState } from "react";
import { useDashboard } from "../state/context";
import { offeredDimensions } from "../state/dimensions";
import { ButtonLabel, Icon, Select } from "./inputs";
import { Popover } from "./Popover";
import { ValuePicker } from "./ValuePicker";

/** The button that adds filters. */
export function FilterMenu() {
  const { config, view, toggleFilter } = useDashboard();
  const [only, setOnly] = useState("");
  const offered = offeredDimensions(config, view);
  const chosen = offered.filter(({ name }) => name === only);
  return (
    <Popover
      className="stats-button"
      content={<ButtonLabel icon="filter" text={i18next.t("Filter")} />}
    >
      {() => (
        <div className="stats-panel-section">
          <Select
            label={i18next.t("Filter by")}
            value={chosen.length ? only : ""}
            options={[
              { value: "", label: i18next.t("Filter by anything") },
              ...offered.map(({ name, label }) => ({ value: name, label })),
            ]}
            onChange={setOnly}
          />
          <ValuePicker
            label={i18next.t("Search for a filter")}
            dimensions={chosen.length ? chosen : offered}
            filters={view.fixedFilters}
            isChosen={(by, id) => view.filters[by]?.includes(id) ?? false}
            onToggle={toggleFilter}
          />
        </div>
      )}
    </Popover>
  );
}

/** The filters that are set. Pressing one removes it. */
export function Chips() {
  const { chips, toggleFilter, choose } = useDashboard();
  const holder = useRef();
  // A removed chip would take the keyboard's focus back to the top of the page.
  const remove = (change) => () => {
    holder.current.focus({ preventScroll: true });
    change();
  };
  return (
    <div className="stats-filters" ref={holder} tabIndex={-1}>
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
