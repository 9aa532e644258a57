import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useEffect, useRef } from "react";
import { IconButton } from "../controls/inputs";

/** Items that can be moved and removed. `children` draws the fields of one. */
export function OrderedList({ label, names, least, onMove, onRemove, children }) {
  const list = useRef();
  const focus = useRef();
  // The keyboard's focus follows the item that has moved.
  useEffect(() => {
    if (focus.current)
      list.current.querySelector(`[data-move="${focus.current}"]`)?.focus();
    focus.current = null;
  });

  function arrow(from, way, icon, text) {
    const to = from + way;
    const possible = to >= 0 && to < names.length;
    const move = () => {
      focus.current = `${to} ${way}`;
      onMove(from, to);
    };
    return (
      <IconButton
        icon={icon}
        label={text}
        data-move={`${from} ${way}`}
        aria-disabled={!possible}
        onClick={() => possible && move()}
      />
    );
  }

  return (
    <ol className="stats-editor-list" aria-label={label} ref={list}>
      {names.map((name, i) => (
        // eslint-disable-next-line react/no-array-index-key -- items may be alike
        <li key={i}>
          {children(i)}
          <span className="stats-editor-moves">
            {arrow(
              i,
              -1,
              "arrow up",
              i18next.t("Move “{{label}}” up", { label: name })
            )}
            {arrow(
              i,
              1,
              "arrow down",
              i18next.t("Move “{{label}}” down", { label: name })
            )}
            <IconButton
              icon="trash alternate outline"
              label={i18next.t("Remove “{{label}}”", { label: name })}
              aria-disabled={names.length <= least}
              onClick={() => names.length > least && onRemove(i)}
            />
          </span>
        </li>
      ))}
    </ol>
  );
}

OrderedList.propTypes = {
  label: PropTypes.string.isRequired,
  names: PropTypes.arrayOf(PropTypes.string).isRequired,
  /** So many cannot be removed. */
  least: PropTypes.number.isRequired,
  onMove: PropTypes.func.isRequired,
  onRemove: PropTypes.func.isRequired,
  children: PropTypes.func.isRequired,
};
