import PropTypes from "prop-types";
import React, { useEffect, useLayoutEffect, useRef, useState } from "react";
import { useId } from "../state/useId";

const MARGIN = 8;

/** A button that opens a small panel. `children` is given the function that closes it. */
export function Popover({ className, label = undefined, content, children }) {
  const [open, setOpen] = useState(false);
  const id = useId();
  const root = useRef();
  const button = useRef();
  const panel = useRef();
  const close = () => {
    setOpen(false);
    button.current?.focus();
  };

  useEffect(() => {
    if (!open) return undefined;
    const leave = ({ target }) => !root.current.contains(target) && setOpen(false);
    const escape = ({ key }) => key === "Escape" && close();
    const listeners = Object.entries({
      mousedown: leave,
      focusin: leave,
      keydown: escape,
    });
    listeners.forEach((listener) => document.addEventListener(...listener));
    return () =>
      listeners.forEach((listener) => document.removeEventListener(...listener));
  }, [open]);

  // After every render, since the button may move while its panel is open.
  useLayoutEffect(() => {
    if (!open) return;
    panel.current.style.transform = "";
    const { left, right } = panel.current.getBoundingClientRect();
    const room = document.documentElement.clientWidth - MARGIN - right;
    const shift = left < MARGIN ? MARGIN - left : Math.min(0, room);
    panel.current.style.transform = `translateX(${shift}px)`;
  });

  return (
    <div className="stats-popover" ref={root}>
      <button
        type="button"
        ref={button}
        className={className}
        title={label}
        aria-label={label}
        aria-expanded={open}
        aria-controls={open ? id : undefined}
        onClick={() => setOpen(!open)}
      >
        {content}
      </button>
      {open && (
        <div className="stats-panel" id={id} ref={panel}>
          {children(close)}
        </div>
      )}
    </div>
  );
}

Popover.propTypes = {
  className: PropTypes.string.isRequired,
  label: PropTypes.string,
  content: PropTypes.node.isRequired,
  children: PropTypes.func.isRequired,
};
