// Parts that the tables of several widgets share.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { Icon, IconButton } from "../controls/inputs";
import { loadRanking } from "../data/loaders";
import { useAnswer } from "../data/useAnswer";
import { useDashboard } from "../state/context";
import { useSetting } from "../state/useSetting";
import { Failure, Notice, stateOf } from "./states";

/** Longer tables would stall a browser. They end with the sum of the rest. */
export const MOST_PRINTED = 5000;

const CREATORS_SHOWN = 3;

export function creatorsText(creators = []) {
  const names = creators.slice(0, CREATORS_SHOWN).join("; ");
  return creators.length > CREATORS_SHOWN
    ? i18next.t("{{names}} and others", { names })
    : names;
}

/** The rows that are open: `isOpen(id)` and `toggle(id)`. */
export function useOpenRows() {
  const [text, set] = useSetting("open");
  const ids = text.split(",").filter(Boolean);
  const isOpen = (id) => ids.includes(id);
  const toggle = (id) =>
    set((isOpen(id) ? ids.filter((own) => own !== id) : [...ids, id]).join(","));
  return { ids, isOpen, toggle };
}

export function OpenButton({ row, open, label }) {
  const isOpen = open.isOpen(row.id);
  return (
    <IconButton
      icon={isOpen ? "angle down" : "angle right"}
      label={label}
      aria-expanded={isOpen}
      onClick={() => open.toggle(row.id)}
    />
  );
}

OpenButton.propTypes = {
  row: PropTypes.object.isRequired,
  open: PropTypes.object.isRequired,
  label: PropTypes.string.isRequired,
};

const loadParts = (scope, { filter, ...params }) =>
  loadRanking({ ...scope, filters: { ...scope.filters, ...filter } }, params);

/** The rows inside an open row: a ranking under one more `filter`, which `children` draws. */
export function InnerRows({ params, columns, children }) {
  const answer = useAnswer(loadParts, params);
  const state = stateOf(answer);
  if (state === "ready" && !answer.loading) return children(answer.data);
  return (
    <tr aria-busy={answer.loading}>
      <td colSpan={columns}>
        {state === "failed" ? (
          <Failure {...answer} />
        ) : (
          <Notice state={answer.loading ? "loading" : state} />
        )}
      </td>
    </tr>
  );
}

InnerRows.propTypes = {
  params: PropTypes.object.isRequired,
  columns: PropTypes.number.isRequired,
  children: PropTypes.func.isRequired,
};

/** The order of a table, { key, descending }. `keys` says which way each sorts at first. */
export function useOrder(keys, initial) {
  const all = Object.keys(keys).flatMap((key) => [key, `-${key}`]);
  const [text, set] = useSetting("sort", `-${initial}`, all);
  const order = { key: text.replace("-", ""), descending: text.startsWith("-") };
  const sortBy = (key) => {
    const descending =
      key === order.key ? !order.descending : keys[key] === "descending";
    set(descending ? `-${key}` : key);
  };
  return [order, sortBy];
}

/** A column's heading. With `onSort`, pressing it sorts by that column, or turns the order. */
export function SortHeading({
  name,
  label,
  order,
  onSort = undefined,
  className = undefined,
}) {
  const way = order.descending ? "descending" : "ascending";
  const isSorted = order.key === name;
  const content = (
    <>
      {label}
      {isSorted && <Icon name={order.descending ? "caret down" : "caret up"} />}
    </>
  );
  return (
    <th scope="col" className={className} aria-sort={isSorted ? way : undefined}>
      {onSort ? (
        <button type="button" className="stats-sort" onClick={() => onSort(name)}>
          {content}
        </button>
      ) : (
        content
      )}
    </th>
  );
}

SortHeading.propTypes = {
  name: PropTypes.string.isRequired,
  label: PropTypes.string.isRequired,
  order: PropTypes.object.isRequired,
  onSort: PropTypes.func,
  className: PropTypes.string,
};

/** The address of a record's statistics, or else of its landing page. */
export function useStatsLink() {
  const { recordStatsUrl } = useDashboard().config;
  return ({ url }) =>
    url && recordStatsUrl
      ? recordStatsUrl.replace("RECORD", url.split("/").pop())
      : url;
}

export const overlapNote = () =>
  i18next.t(
    "Some count in several rows, so the rows may add up to more than the total."
  );
