import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useContext } from "react";
import { OverridableContext } from "react-overridable";
import { useDashboard } from "../state/context";
import { PlaceContext } from "../state/useSetting";
import { Failure } from "../widgets/states";

/** Keeps an exception in one widget from taking the page with it. */
class Boundary extends React.Component {
  static getDerivedStateFromError(error) {
    return { error };
  }

  constructor(props) {
    super(props);
    this.state = { error: null };
  }

  render() {
    const { children } = this.props;
    const { error } = this.state;
    if (!error) return children;
    return (
      <div className="stats-widget" data-state="failed">
        <Failure error={error} retry={() => this.setState({ error: null })} />
      </div>
    );
  }
}

Boundary.propTypes = { children: PropTypes.node.isRequired };

/** One place in the grid: a widget, its override, or the mistake that stands there. */
export function Cell({ cell, row }) {
  const dashboard = useDashboard();
  const overrides = new Map(Object.entries(useContext(OverridableContext)));
  const { name, base, component, props, width, problem } = cell;
  const [Component] = [name, base]
    .map((id) => overrides.get(`InvenioStatsDashboard.${id}`))
    .concat(component)
    .filter(Boolean);
  const kind = base === "SingleStatBox" ? "stats-cell-figure" : "";
  return (
    <div
      className={`stats-cell ${kind}`}
      style={{ "--span": Math.floor(3 * width) }}
      data-widget={name}
    >
      {problem ? (
        <div className="ui warning message">
          <b>
            {i18next.t("Mistake in the layout: tab “{{tab}}”, row {{row}}", {
              tab: dashboard.view.tab.label,
              row: row + 1,
            })}
            {typeof name === "string" && `, ${name}`}
          </b>
          <p>{problem}</p>
        </div>
      ) : (
        <Boundary>
          <PlaceContext.Provider
            value={`${dashboard.view.tab.name}.${row + 1}.${cell.key + 1}`}
          >
            <Component {...props} dashboard={dashboard} />
          </PlaceContext.Provider>
        </Boundary>
      )}
    </div>
  );
}

Cell.propTypes = {
  cell: PropTypes.object.isRequired,
  row: PropTypes.number.isRequired,
};
