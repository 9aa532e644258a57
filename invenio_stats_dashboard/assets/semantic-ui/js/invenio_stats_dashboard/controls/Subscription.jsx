import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useEffect, useRef, useState } from "react";
import { readSubscription, subscribe, unsubscribe } from "../data/subscription";
import { formatBucket } from "../format";
import { useDashboard } from "../state/context";
import { useId } from "../state/useId";
import { ButtonLabel } from "./inputs";
import { Popover } from "./Popover";

const FREQUENCIES = {
  monthly: {
    unit: "month",
    label: i18next.t("Every month"),
    button: i18next.t("E-mail: monthly"),
  },
  quarterly: {
    unit: "quarter",
    label: i18next.t("Every quarter"),
    button: i18next.t("E-mail: quarterly"),
  },
};

function describe({ frequency, next, email }) {
  if (!frequency) {
    return i18next.t("You are not subscribed. The summary would go to {{email}}.", {
      email,
    });
  }
  return i18next.t(
    "You are subscribed. The next summary covers {{period}}, and goes to {{email}} once that is over and counted.",
    { email, period: formatBucket(next, FREQUENCIES[frequency].unit) }
  );
}

function Choice({ state, onSave, onEnd }) {
  const { chips } = useDashboard();
  const [frequency, setFrequency] = useState(state.frequency ?? "monthly");
  const name = useId();
  const save = useRef();
  // The button that was pressed is about to go, and would take the focus with it.
  const end = () => {
    save.current.focus();
    onEnd();
  };
  return (
    <>
      <p role="status">{describe(state)}</p>
      <div role="radiogroup" aria-label={i18next.t("How often")}>
        {Object.entries(FREQUENCIES).map(([value, { label }]) => (
          <label key={value}>
            <input
              type="radio"
              name={name}
              checked={value === frequency}
              onChange={() => setFrequency(value)}
            />
            {label}
          </label>
        ))}
      </div>
      {chips.length > 0 && (
        <p className="stats-note">{i18next.t("The filters do not apply.")}</p>
      )}
      {state.paused && (
        <p className="stats-note">{i18next.t("This site has paused the sending.")}</p>
      )}
      <div className="stats-panel-buttons">
        <button
          type="button"
          className="ui small primary button"
          ref={save}
          onClick={() => onSave(frequency)}
        >
          {state.frequency ? i18next.t("Save") : i18next.t("Subscribe")}
        </button>
        {state.frequency && (
          <button type="button" className="ui small button" onClick={end}>
            {i18next.t("Unsubscribe")}
          </button>
        )}
      </div>
    </>
  );
}

Choice.propTypes = {
  state: PropTypes.object.isRequired,
  onSave: PropTypes.func.isRequired,
  onEnd: PropTypes.func.isRequired,
};

/** Shows whether the reader gets this dashboard's summary, and lets them choose. */
export function Subscription({ url }) {
  const [{ state, busy, error }, setStatus] = useState({ busy: true });
  const settle = (request, before) =>
    request.then(
      (answer) => setStatus({ state: answer }),
      (failure) => setStatus({ state: before, error: failure })
    );
  useEffect(() => {
    settle(readSubscription(url));
  }, [url]);

  function perform(request) {
    if (busy) return;
    setStatus({ state, busy: true });
    settle(request(), state);
  }

  const chosen = FREQUENCIES[state?.frequency];
  const content = (
    <ButtonLabel
      icon={chosen ? "check" : "envelope outline"}
      text={chosen?.button ?? i18next.t("E-mail")}
    />
  );
  return (
    <Popover className="stats-button" content={content}>
      {() => (
        <div className="stats-panel-section" aria-busy={Boolean(busy)}>
          <b>{i18next.t("Summary by e-mail")}</b>
          <p className="stats-note">
            {i18next.t("The main figures, the top works and a workbook.")}
          </p>
          {state && (
            <Choice
              state={state}
              onSave={(frequency) => perform(() => subscribe(url, frequency))}
              onEnd={() => perform(() => unsubscribe(url))}
            />
          )}
          {!state && busy && <p role="status">{i18next.t("Loading…")}</p>}
          {error && (
            <p role="alert" className="stats-error">
              {error.message}
            </p>
          )}
          {!state && error && (
            <button
              type="button"
              className="stats-button"
              onClick={() => perform(() => readSubscription(url))}
            >
              {i18next.t("Try again")}
            </button>
          )}
        </div>
      )}
    </Popover>
  );
}

Subscription.propTypes = { url: PropTypes.string.isRequired };
