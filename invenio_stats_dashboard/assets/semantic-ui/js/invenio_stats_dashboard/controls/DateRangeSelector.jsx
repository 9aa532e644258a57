import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { formatRange } from "../format";
import { useDashboard } from "../state/context";
import { namedRange, step } from "../state/range";
import { Icon, IconButton } from "./inputs";
import { presetLabel } from "./labels";
import { Popover } from "./Popover";

const PRESETS = [
  ...["7days", "30days", "1month", "lastmonth"],
  ...["1year", "lastyear", "academic", "lastacademic"],
  ...["12months", "5years"],
];

function presetsFor(config) {
  const usual = config.defaultRanges[config.defaultGranularity];
  const names = [...new Set([...PRESETS, usual])];
  return [...names.filter((name) => namedRange(name, config)), "all"];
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
  const current = view.isNamed ? view.rangeName : "custom";
  const label = (name) => presetLabel(name, config, view);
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
      choose({ ...change, per: null });
      close();
    };
    return (
      <>
        <div className="stats-presets">
          {presetsFor(config).map((name) => (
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
        </div>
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
