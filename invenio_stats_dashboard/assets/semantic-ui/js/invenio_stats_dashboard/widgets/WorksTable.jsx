import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { SearchField } from "../controls/inputs";
import { chipText } from "../controls/labels";
import { closingRows } from "../data/closing";
import { MOST_SORTED, loadWorks } from "../data/loaders";
import { USE, measure } from "../data/metrics";
import { useAnswer } from "../data/useAnswer";
import { worksTable } from "../export/tables";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";
import { usePage, useSetting } from "../state/useSetting";
import { Pager } from "./Pager";
import {
  InnerRows,
  MOST_PRINTED,
  SortHeading,
  creatorsText,
  useOpenRows,
  useOrder,
  useStatsLink,
} from "./rows";
import { Widget, size } from "./Widget";

const ORDERS = {
  title: "ascending",
  year: "descending",
  views: "descending",
  downloads: "descending",
};

const figures = ({ values }) =>
  USE.map((metric) => <td key={metric}>{formatValue(values[metric])}</td>);

function Row({ row, number = null, open = undefined }) {
  const statsLink = useStatsLink();
  const name = open ? row.label : `${row.version ?? ""} ${row.label}`.trim();
  const link = statsLink(row);
  return (
    <tr className={open ? undefined : "stats-inner"}>
      <td className="stats-number">{number && formatValue(number)}</td>
      <th scope="row">
        {link ? <a href={open ? link : `${link}?show=version`}>{name}</a> : name}
        <div className="stats-note stats-details">
          {open && <span>{creatorsText(row.creators)}</span>}
          {row.url && (
            <a
              href={row.url}
              aria-label={i18next.t("{{text}}: open “{{label}}”", {
                text: row.doi ?? i18next.t("Record"),
                label: name,
              })}
            >
              {row.doi ?? i18next.t("Record")}
            </a>
          )}
          {open && row.versions > 1 && (
            <button
              type="button"
              className="stats-link"
              aria-expanded={open.isOpen(row.id)}
              onClick={() => open.toggle(row.id)}
            >
              {i18next.t("{{number}} versions", { number: formatValue(row.versions) })}
            </button>
          )}
        </div>
      </th>
      <td className="stats-year">{row.year}</td>
      {figures(row)}
    </tr>
  );
}

Row.propTypes = {
  row: PropTypes.object.isRequired,
  number: PropTypes.number,
  /** The open rows. A version's row has none. */
  open: PropTypes.object,
};

function Versions({ work, metric }) {
  const also = USE.filter((other) => other !== metric);
  const params = {
    by: "pid",
    metric,
    also,
    zeros: true,
    atLeast: Infinity,
    filter: { parent: [work] },
  };
  return (
    <InnerRows params={params} columns={5}>
      {({ rows }) => rows.map((row) => <Row key={row.id} row={row} />)}
    </InnerRows>
  );
}

Versions.propTypes = {
  work: PropTypes.string.isRequired,
  metric: PropTypes.string.isRequired,
};

async function loadPage(scope, { page, pageSize, ...params }) {
  const data = await loadWorks(scope, { ...params, atLeast: (page + 1) * pageSize });
  return { ...data, page, pageSize };
}

/** Every work with its views and downloads, all its versions together. */
export function WorksTable({
  pageSize = 20,
  title = i18next.t("Works"),
  icon,
  height,
}) {
  const { config, view, scope, printing } = useDashboard();
  const dimension = config.dimensions.parent;
  const [order, sortBy] = useOrder(ORDERS, view.use);
  const [text, setText] = useSetting("search");
  const [unused, setUnused] = useSetting("unused", "show", ["show", "hide"]);
  const open = useOpenRows();
  const params = { order, search: text.trim(), zeros: unused === "show" };
  const [page, setPage] = usePage([scope, params]);
  const paging = printing ? { page: 0, pageSize: MOST_PRINTED } : { page, pageSize };
  const answer = useAnswer(loadPage, { ...params, ...paging });
  const about = [
    i18next.t("A work’s figures are those of all its versions together."),
    params.search && chipText(i18next.t("Search"), params.search),
    !params.zeros && i18next.t("Unused works are left out."),
  ].filter(Boolean);
  const versionsBy = scope.inapplicable.includes(view.use) ? "downloads" : view.use;

  const tools = (
    <>
      <SearchField
        label={i18next.t("Title, creator or DOI")}
        value={text}
        onChange={(typed) => setText(typed, { replace: true })}
      />
      <label>
        <input
          type="checkbox"
          checked={params.zeros}
          onChange={() => setUnused(params.zeros ? "hide" : "show")}
        />
        {i18next.t("Unused works too")}
      </label>
    </>
  );
  const table = async () => ({
    ...worksTable(
      title,
      dimension,
      await loadWorks(scope, { ...params, atLeast: Infinity })
    ),
    about,
  });

  function draw(data) {
    const first = data.page * data.pageSize;
    const rows = data.rows.slice(first, first + data.pageSize);
    const heading = (name, label, className) => {
      const sorts =
        data.count <= MOST_SORTED || (USE.includes(name) && name !== data.order.key);
      return (
        <SortHeading
          key={name}
          name={name}
          label={label}
          className={className}
          order={data.order}
          onSort={sorts ? sortBy : undefined}
        />
      );
    };
    return (
      <>
        <table className="stats-table stats-works">
          <thead>
            <tr>
              <th scope="col" className="stats-number">
                {i18next.t("No.")}
              </th>
              {heading("title", dimension.label, "stats-text")}
              {heading("year", i18next.t("Year"), "stats-year")}
              {USE.map((metric) => heading(metric, measure(metric).label))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, i) => (
              <React.Fragment key={row.id}>
                <Row row={row} number={first + i + 1} open={open} />
                {open.isOpen(row.id) && <Versions work={row.id} metric={versionsBy} />}
              </React.Fragment>
            ))}
          </tbody>
          <tfoot>
            {closingRows(data, rows, dimension).map((row) => (
              <tr key={row.kind} className={`stats-${row.kind}`}>
                <td className="stats-number" />
                <th scope="row">{row.label}</th>
                <td className="stats-year" />
                {figures(row)}
              </tr>
            ))}
          </tfoot>
        </table>
        <div className="stats-widget-footer">
          <p className="stats-note" role="status">
            {[!rows.length && i18next.t("Nothing was found."), ...about]
              .filter(Boolean)
              .join(" ")}
          </p>
          <Pager
            page={data.page}
            pageSize={data.pageSize}
            count={data.count}
            onChange={setPage}
          />
        </div>
      </>
    );
  }

  return (
    <Widget
      title={title}
      icon={icon}
      help={[measure("views").help, measure("downloads").description].join(" ")}
      height={height}
      answer={answer}
      tools={tools}
      table={table}
      offersFile
    >
      {draw}
    </Widget>
  );
}

WorksTable.propTypes = {
  pageSize: PropTypes.number,
  title: PropTypes.string,
  icon: PropTypes.string,
  height: size,
};
