import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useEffect, useRef, useState } from "react";
import { useChange } from "../controls/useChange";
import { request } from "../data/transport";
import { formatDay } from "../format";
import { CopyField } from "./CopyField";
import { guestAddress } from "./snippets";

function lifeOf({ expires, has_expired: hasExpired }) {
  if (!expires) return i18next.t("does not expire");
  const day = formatDay(expires);
  return hasExpired
    ? i18next.t("expired after {{day}}", { day })
    : i18next.t("works until {{day}}", { day });
}

/** Lets a manager make, list and revoke guest links. `onToken` hears of a new one, and its end. */
export function GuestLinks({
  settings: { guests, today },
  token = undefined,
  onToken = undefined,
}) {
  const [links, setLinks] = useState();
  const [made, setMade] = useState(token);
  const [label, setLabel] = useState("");
  const [expires, setExpires] = useState("");
  const { busy, error, perform } = useChange();
  const field = useRef();
  const send = (method, body, id) =>
    perform(async () => {
      const answer = await request(guests.url + (id ? `&id=${id}` : ""), method, body);
      setLinks(answer.links);
      // The link that was just made is the first, and stays on show if another is revoked.
      if (method === "GET" || (id && id !== links[0].id)) return;
      setMade(answer.token);
      onToken?.(answer.token);
      setLabel("");
    });
  const load = useRef(() => send("GET"));
  useEffect(() => {
    load.current();
  }, []);

  function make(event) {
    event.preventDefault();
    send("PUT", { label, expires: expires || null });
  }

  function revoke({ id }) {
    // The button that was pressed is about to go, and would take the focus with it.
    field.current.focus();
    send("DELETE", undefined, id);
  }

  return (
    <div className="stats-guests" aria-busy={busy}>
      <p className="stats-note">
        {i18next.t(
          "Whoever has a guest link can read this community’s statistics, even if they are hidden. A guest sees no restricted record and no review figure."
        )}
      </p>
      <form onSubmit={make}>
        <label>
          {i18next.t("For whom")}
          <input
            className="stats-input"
            ref={field}
            required
            maxLength={100}
            value={label}
            onChange={(event) => setLabel(event.target.value)}
          />
        </label>
        <label>
          {i18next.t("Last day (optional)")}
          <input
            className="stats-input"
            type="date"
            min={today}
            value={expires}
            onChange={(event) => setExpires(event.target.value)}
          />
        </label>
        <button type="submit" className="stats-button">
          {i18next.t("Make a link")}
        </button>
      </form>
      {error && (
        <p role="alert" className="stats-error">
          {error.message}
        </p>
      )}
      {made && (
        <>
          <CopyField
            label={i18next.t("New guest link")}
            text={guestAddress(guests.page, made)}
          />
          <p className="stats-note" role="status">
            {i18next.t("Copy it now. It cannot be shown again.")}
          </p>
        </>
      )}
      {links?.length === 0 && <p>{i18next.t("There are no guest links.")}</p>}
      <ul>
        {links?.map((link) => (
          <li key={link.id}>
            <span>
              {link.label}{" "}
              <span className="stats-note">
                {i18next.t("made on {{day}}", { day: formatDay(link.created) })},{" "}
                {lifeOf(link)}
              </span>
            </span>
            <button
              type="button"
              className="stats-link"
              aria-label={i18next.t("Revoke “{{label}}”", { label: link.label })}
              onClick={() => revoke(link)}
            >
              {i18next.t("Revoke")}
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
}

GuestLinks.propTypes = {
  /** `guests` has the route's `url` and the dashboard's `page`. */
  settings: PropTypes.object.isRequired,
  token: PropTypes.string,
  onToken: PropTypes.func,
};
