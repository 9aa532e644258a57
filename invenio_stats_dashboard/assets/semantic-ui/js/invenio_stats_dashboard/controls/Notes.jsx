// The dated notes that managers leave on a chart.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { NOTES } from "../data/questions";
import { request } from "../data/transport";
import { formatDay } from "../format";
import { useDashboard } from "../state/context";
import { Icon, IconButton } from "./inputs";
import { Popover } from "./Popover";
import { useChange } from "./useChange";

function useNotes() {
  const { config, forget, retry } = useDashboard();
  const { error, perform } = useChange();
  const send = (method, query, body, then) =>
    perform(async () => {
      await request(config.notesUrl + query, method, body);
      then?.();
      forget(NOTES);
      retry();
    });
  return {
    problem: error && (
      <p role="alert" className="stats-error">
        {error.message}
      </p>
    ),
    add: (note, then) => send("PUT", "", note, then),
    remove: ({ id }) => send("DELETE", `&id=${id}`),
  };
}

function NoteForm({ day, onDone }) {
  const { config } = useDashboard();
  const { problem, add } = useNotes();
  const [date, setDate] = useState(day);
  const [text, setText] = useState("");
  const submit = (event) => {
    event.preventDefault();
    add({ date, text }, onDone);
  };
  return (
    <form className="stats-panel-section" onSubmit={submit}>
      <input
        type="date"
        className="stats-input"
        required
        aria-label={i18next.t("Day of the note")}
        max={config.today}
        value={date}
        onChange={(event) => setDate(event.target.value)}
      />
      <input
        className="stats-input"
        required
        maxLength={280}
        aria-label={i18next.t("What happened")}
        placeholder={i18next.t("What happened")}
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      <p className="stats-note">
        {i18next.t("Whoever sees these statistics sees the note.")}
      </p>
      {problem}
      <button type="submit" className="ui small primary fluid button">
        {i18next.t("Save the note")}
      </button>
    </form>
  );
}

NoteForm.propTypes = {
  day: PropTypes.string.isRequired,
  onDone: PropTypes.func.isRequired,
};

/** For managers only. It proposes the first day of the highest interval. */
export function AddNote({ points }) {
  const { config } = useDashboard();
  if (!config.notesUrl) return null;
  const peak = points.reduce((best, point) =>
    point.value > best.value ? point : best
  );
  return (
    <Popover
      className="stats-icon-button"
      label={i18next.t("Add a note")}
      content={<Icon name="sticky note outline" />}
    >
      {(close) => <NoteForm day={peak.start} onDone={close} />}
    </Popover>
  );
}

AddNote.propTypes = { points: PropTypes.array.isRequired };

export function NoteList({ points }) {
  const { config } = useDashboard();
  const { problem, remove } = useNotes();
  const notes = points.flatMap((point) => point.notes);
  if (!notes.length) return null;
  return (
    <>
      <ul className="stats-notes" aria-label={i18next.t("Notes")}>
        {notes.map((note) => (
          <li key={note.id}>
            <span className="stats-badge">{note.number}</span>
            <span>
              <b>{formatDay(note.date)}</b> {note.text}
            </span>
            {config.notesUrl && (
              <IconButton
                icon="trash alternate outline"
                label={i18next.t("Remove “{{label}}”", { label: note.text })}
                onClick={() => remove(note)}
              />
            )}
          </li>
        ))}
      </ul>
      {problem}
    </>
  );
}

NoteList.propTypes = { points: PropTypes.array.isRequired };
