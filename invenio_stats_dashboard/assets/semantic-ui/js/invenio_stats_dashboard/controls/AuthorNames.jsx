import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import React from "react";
import { request } from "../data/transport";
import { authorText } from "../state/author";
import { useDashboard } from "../state/context";
import { Popover } from "./Popover";
import { useChange } from "./useChange";
import { ValuePicker } from "./ValuePicker";

function Names() {
  const { config, choose, setNames } = useDashboard();
  const { names, url, fullName } = config.author;
  const { error, perform } = useChange();
  const isChosen = (_, id) => names.some((own) => own.id === id);
  const toggle = (by, { id, label }) =>
    perform(async () => {
      const next = isChosen(by, id)
        ? names.filter((own) => own.id !== id)
        : [...names, { id, label }];
      setNames(await request(url, "PUT", { names: next }));
      choose({ show: null });
    });
  return (
    <div className="stats-panel-section">
      {error && (
        <p role="alert" className="stats-error">
          {error.message}
        </p>
      )}
      <ValuePicker
        label={i18next.t("Search for your name or ORCID")}
        initial={fullName?.split(" ").pop() ?? ""}
        dimensions={[config.dimensions.creator]}
        filters={{}}
        isChosen={isChosen}
        onToggle={toggle}
      />
      {names.map((own) => (
        <button
          type="button"
          className="stats-link"
          key={own.id}
          onClick={() => toggle("creator", own)}
        >
          {i18next.t("Remove “{{label}}”", own)}
        </button>
      ))}
    </div>
  );
}

/** Says whose works "My statistics" covers, and lets the reader choose their names. */
export function AuthorNames() {
  const { config, view } = useDashboard();
  const { author } = config;
  if (!author) return null;
  const hasNames = config.variants.length > 0;
  return (
    <div className="stats-author">
      <p>
        {view.fixedFilters.creator
          ? i18next.t("Public works with this creator: {{names}}", {
              names: authorText(author),
            })
          : i18next.t("The records that you uploaded.")}
      </p>
      {author.names && (
        <Popover
          className="stats-link"
          content={
            hasNames
              ? i18next.t("Choose my names")
              : i18next.t("Show all works that carry my name")
          }
        >
          {() => <Names />}
        </Popover>
      )}
    </div>
  );
}
