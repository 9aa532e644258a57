import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useRef, useState } from "react";
import { useId } from "../state/useId";

/** A text to take away. Where the browser allows no copying, the button selects it. */
export function CopyField({ label, text }) {
  const id = useId();
  const field = useRef();
  const [copied, setCopied] = useState();
  function copy() {
    field.current.select();
    navigator.clipboard?.writeText(text).then(
      () => setCopied(text),
      () => setCopied(null)
    );
  }
  return (
    <div className="stats-copy">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        className="stats-input"
        ref={field}
        value={text}
        readOnly
        onFocus={(event) => event.target.select()}
      />
      <button
        type="button"
        className="stats-button"
        aria-describedby={id}
        onClick={copy}
      >
        <span role="status">
          {copied === text ? i18next.t("Copied") : i18next.t("Copy")}
        </span>
      </button>
    </div>
  );
}

CopyField.propTypes = {
  label: PropTypes.string.isRequired,
  text: PropTypes.string.isRequired,
};
