import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { formatRange } from "../format";
import { useDashboard } from "../state/context";
import { lastUnits, parsePreset } from "../state/periods";
import { step } from "../state/view";
import { Icon, IconButton } from "./inputs";
import { presetLabel } from "./labels";
import { Popover } from "./Popover";

const PRESETS = {
  day: ["7days", "30days", "90days", "1month"],
  week: ["4weeks", "12weeks", "26weeks", "52weeks"],
  month: ["6months", "12months", "24months", "1year", "all"],
  quarter: ["4quarters", "8quarters", "12quarters", "all"],
  year: ["3years", "5years", "10years", "all"],
};

function presetsFor({ granularity, earliest }, { defaultRanges, today }) {
  const names = [...new Set([...PRESETS[granularity], defaultRanges[granularity]])];
  const inReach = (preset) => preset && lastUnits(preset, today).start >= earliest;
  return names.filter((name) => name === "all" || inReach(parsePreset(name)));
}

function CustomRange({ onApply }) {
  const { view, config } = useDashboard();
  const [from, setFrom] = useState(view.start);
  const [to, setTo] = useState(view.end);
  const field = (label, value, set, min) => (
    <label>
      {label}
      <input
        type="date"
        required
        value={value}
        min={min}
        max={config.today}
        onChange={(event) => set(event.target.value)}
      />
    </label>
  );
  const submit = (event) => {
    event.preventDefault();
    onApply({ range: null, from, to });
  };
  return (
    <form className="stats-custom-range" onSubmit={submit}>
      {field(i18next.t("From"), from, setFrom, view.earliest)}
      {field(i18next.t("To"), to, setTo, from || view.earliest)}
      <button type="submit" className="ui small primary fluid button">
        {i18next.t("Apply")}
      </button>
    </form>
  );
}

CustomRange.propTypes = { onApply: PropTypes.func.isRequired };

export function DateRangeSelector({
  title = i18next.t("Date range"),
  icon = "calendar alternate outline",
  height = undefined,
}) {
  const { view, config, choose } = useDashboard();
  const current = view.end === config.today ? view.rangeName : "custom";
  const label = (name) => presetLabel(name, config.maxHistoryYears);
  const arrow = (direction, name, text) => {
    const change = step(view, direction, config.today);
    // Not `disabled`, which would drop the keyboard's focus at the last step.
    const onClick = () => change && choose(change);
    return (
      <IconButton icon={name} label={text} aria-disabled={!change} onClick={onClick} />
    );
  };
  const panel = (close) => {
    const apply = (change) => {
      choose(change);
      close();
    };
    return (
      <>
        {presetsFor(view, config).map((name) => (
          <button
            type="button"
            className="stats-menu-item"
            key={name}
            aria-pressed={name === current}
            onClick={() => apply({ range: name, from: null, to: null })}
          >
            {label(name)}
          </button>
        ))}
        <CustomRange onApply={apply} />
      </>
    );
  };
  const content = (
    <>
      <Icon name={icon} />
      {current === "custom" ? formatRange(view) : label(current)}
    </>
  );
  return (
    <div className="stats-range" role="group" aria-label={title} style={{ height }}>
      {arrow(-1, "chevron left", i18next.t("Earlier period"))}
      <Popover className="stats-range-button" content={content}>
        {panel}
      </Popover>
      {arrow(1, "chevron right", i18next.t("Later period"))}
    </div>
  );
}

DateRangeSelector.propTypes = {
  title: PropTypes.string,
  icon: PropTypes.string,
  height: PropTypes.oneOfType([PropTypes.number, PropTypes.string]),
};
