import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { hinted, suggestions } from "../data/questions";
import { useAnswer } from "../data/useAnswer";
import { formatValue } from "../format";
import { SearchField } from "./inputs";

const LEAST_LETTERS = 3;

/** One dimension's refusal, say of too short a text, leaves the others their values. */
async function loadGroups(scope, { dimensions, filters, search }) {
  const isOne = dimensions.length === 1;
  if (!isOne && search.length < LEAST_LETTERS) return null;
  const groups = dimensions.map((dimension) =>
    suggestions({ ...scope, filters }, dimension, search, isOne ? 20 : 3).then(
      (found) => ({ dimension, ...found }),
      (error) => ({ dimension, rows: [], error })
    )
  );
  return (await Promise.all(groups)).filter(({ rows, error }) => rows.length || error);
}

/** Finds values of some dimensions as the reader types, each with a box to tick. */
export function ValuePicker({
  label,
  dimensions,
  filters,
  isChosen,
  onToggle,
  initial = "",
}) {
  const [text, setText] = useState(initial);
  const search = text.trim();
  const { data, loading } = useAnswer(loadGroups, { dimensions, filters, search });
  let status = null;
  if (!data)
    status = i18next.t("Type an author, a funder, a subject, a title, a country…");
  else if (!data.length) status = i18next.t("Nothing was found.");
  if (loading && !data?.length) status = i18next.t("Loading…");
  return (
    <>
      <SearchField label={label} value={text} onChange={setText} takesFocus />
      <div className="stats-found" aria-busy={loading}>
        <p className="stats-note" role="status">
          {status}
        </p>
        {data?.map(({ dimension, rows, count, error }) => (
          <div role="group" aria-label={dimension.label} key={dimension.name}>
            <b className="stats-note">{dimension.label}</b>
            {rows.map((row) => (
              <label key={row.id}>
                <input
                  type="checkbox"
                  checked={isChosen(dimension.name, row.id)}
                  onChange={() => onToggle(dimension.name, row)}
                />
                {hinted(row)}
              </label>
            ))}
            {error && <p className="stats-error">{error.message}</p>}
            {count > rows.length && (
              <p className="stats-note">
                {i18next.t("{{number}} more", {
                  number: formatValue(count - rows.length),
                })}
              </p>
            )}
          </div>
        ))}
      </div>
    </>
  );
}

ValuePicker.propTypes = {
  label: PropTypes.string.isRequired,
  dimensions: PropTypes.array.isRequired,
  /** The filters under which values are looked for. */
  filters: PropTypes.object.isRequired,
  isChosen: PropTypes.func.isRequired,
  onToggle: PropTypes.func.isRequired,
  initial: PropTypes.string,
};
