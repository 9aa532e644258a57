import PropTypes from "prop-types";
import React, { useEffect, useRef, useState } from "react";

const options = PropTypes.arrayOf(
  PropTypes.shape({
    value: PropTypes.string.isRequired,
    label: PropTypes.string.isRequired,
    icon: PropTypes.string,
    disabled: PropTypes.bool,
  })
);

export const Icon = ({ name }) => <i className={`${name} icon`} aria-hidden="true" />;

Icon.propTypes = { name: PropTypes.string.isRequired };

export function IconButton({ icon, label, ...props }) {
  return (
    <button
      type="button"
      className="stats-icon-button"
      title={label}
      aria-label={label}
      {...props}
    >
      <Icon name={icon} />
    </button>
  );
}

IconButton.propTypes = {
  icon: PropTypes.string.isRequired,
  label: PropTypes.string.isRequired,
};

export function Select({ label, value, options, onChange, disabled = false }) {
  return (
    <select
      className="stats-select"
      aria-label={label}
      value={value}
      disabled={disabled}
      onChange={(event) => onChange(event.target.value)}
    >
      {options.map((option) => (
        <option key={option.value} value={option.value} disabled={option.disabled}>
          {option.label}
        </option>
      ))}
    </select>
  );
}

Select.propTypes = {
  label: PropTypes.string.isRequired,
  value: PropTypes.string.isRequired,
  options: options.isRequired,
  onChange: PropTypes.func.isRequired,
  disabled: PropTypes.bool,
};

/** A row of buttons, one of them pressed. A single option is no choice, and not drawn. */
export function Switch({ label, value, options, onChange }) {
  if (options.length < 2) return null;
  return (
    <div className="stats-switch" role="group" aria-label={label}>
      {options.map((option) => (
        <button
          type="button"
          key={option.value}
          title={option.icon && option.label}
          aria-label={option.icon && option.label}
          aria-pressed={option.value === value}
          onClick={() => onChange(option.value)}
        >
          {option.icon ? <Icon name={option.icon} /> : option.label}
        </button>
      ))}
    </div>
  );
}

Switch.propTypes = {
  label: PropTypes.string.isRequired,
  value: PropTypes.string.isRequired,
  options: options.isRequired,
  onChange: PropTypes.func.isRequired,
};

const PAUSE_MS = 250;

/** A search field that reports its text when the typing pauses. */
export function SearchField({ label, value, onChange, takesFocus = false }) {
  const [typed, setTyped] = useState(null);
  const field = useRef();
  const report = useRef();
  report.current = onChange;

  useEffect(() => {
    if (takesFocus) field.current.focus();
  }, [takesFocus]);

  useEffect(() => {
    if (typed === null) return undefined;
    const timer = setTimeout(() => {
      report.current(typed);
      setTyped(null);
    }, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  return (
    <input
      type="search"
      className="stats-input"
      ref={field}
      aria-label={label}
      placeholder={label}
      maxLength={200}
      value={typed ?? value}
      onChange={(event) => setTyped(event.target.value)}
    />
  );
}

SearchField.propTypes = {
  label: PropTypes.string.isRequired,
  value: PropTypes.string.isRequired,
  onChange: PropTypes.func.isRequired,
  takesFocus: PropTypes.bool,
};

/** A button's icon and its words, which a phone leaves to screen readers. */
export const ButtonLabel = ({ icon, text }) => (
  <>
    <Icon name={icon} />
    <span className="stats-button-text">{text}</span>
  </>
);

ButtonLabel.propTypes = {
  icon: PropTypes.string.isRequired,
  text: PropTypes.string.isRequired,
};
