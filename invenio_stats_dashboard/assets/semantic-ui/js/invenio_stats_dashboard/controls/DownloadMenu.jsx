import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { Popover } from "./Popover";
import { useChange } from "./useChange";

/**
 * A popover of actions that take a while, and that say so when they fail. `children`
 * draws further controls, and is given the function that performs their actions.
 */
export function DownloadMenu({ actions, children = undefined, ...button }) {
  const { busy, error, perform: change } = useChange();
  const perform = ({ run }, close) =>
    change(async () => {
      await run();
      close();
    });

  return (
    <Popover {...button}>
      {(close) => (
        <>
          {actions.map((action) => (
            <button
              type="button"
              className="stats-menu-item"
              key={action.label}
              onClick={() => perform(action, close)}
            >
              {action.label}
            </button>
          ))}
          {children?.((run) => perform({ run }, close))}
          {busy && <p role="status">{i18next.t("Preparing the file…")}</p>}
          {error && (
            <p role="alert" className="stats-error">
              {i18next.t("The file could not be made: {{cause}}", {
                cause: error.message,
              })}
            </p>
          )}
        </>
      )}
    </Popover>
  );
}

DownloadMenu.propTypes = {
  actions: PropTypes.arrayOf(
    PropTypes.shape({ label: PropTypes.string, run: PropTypes.func })
  ).isRequired,
  children: PropTypes.func,
};
