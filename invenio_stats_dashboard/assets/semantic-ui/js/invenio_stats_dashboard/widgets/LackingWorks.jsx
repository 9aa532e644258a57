import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useEffect, useRef } from "react";
import { loadLacking } from "../data/completeness";
import { useAnswer } from "../data/useAnswer";
import { detailColumns, details } from "../export/tables";
import { formatValue } from "../format";
import { useDashboard } from "../state/context";
import { usePage } from "../state/useSetting";
import { Pager } from "./Pager";
import { MOST_PRINTED, creatorsText } from "./rows";
import { Widget } from "./Widget";

const PAGE_SIZE = 10;

async function loadPage(scope, { page, pageSize, ...params }) {
  const found = await loadLacking(scope, { ...params, atLeast: (page + 1) * pageSize });
  return { ...found, page, pageSize };
}

function hiddenText({ unlisted }) {
  const number = unlisted.deposited_works;
  return (
    number > 0 &&
    i18next.t("Restricted works that are not listed: {{number}}.", {
      number: formatValue(number),
    })
  );
}

/** The works that a curator could mend. */
export function LackingWorks({ criterion, when, title }) {
  const { scope, printing } = useDashboard();
  const params = { criterion, when };
  const [page, setPage] = usePage([scope, params]);
  const paging = printing
    ? { page: 0, pageSize: MOST_PRINTED }
    : { page, pageSize: PAGE_SIZE };
  const answer = useAnswer(loadPage, { ...params, ...paging });
  const place = useRef();
  useEffect(() => {
    place.current.scrollIntoView?.({ block: "nearest" });
  }, [criterion, when]);

  const table = async () => {
    const found = await loadLacking(scope, { ...params, atLeast: Infinity });
    return {
      title,
      columns: [i18next.t("Title"), ...detailColumns()],
      rows: found.rows.map((row) => [row.label, ...details(row)]),
      about: [hiddenText(found)].filter(Boolean),
    };
  };

  const draw = (data) => (
    <>
      <table className="stats-table stats-works" aria-label={title}>
        <tbody>
          {data.rows
            .slice(data.page * data.pageSize, (data.page + 1) * data.pageSize)
            .map((row) => (
              <tr key={row.id}>
                <th scope="row">
                  <a href={row.url}>{row.label}</a>
                  <div className="stats-note stats-details">
                    <span>{creatorsText(row.creators)}</span>
                    {row.doi && <span>{row.doi}</span>}
                  </div>
                </th>
                <td>{row.year}</td>
              </tr>
            ))}
        </tbody>
      </table>
      <div className="stats-widget-footer">
        <p className="stats-note" role="status">
          {hiddenText(data) || (!data.count && i18next.t("Nothing was found."))}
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

  return (
    <div ref={place}>
      <Widget title={title} answer={answer} table={table} offersFile>
        {draw}
      </Widget>
    </div>
  );
}

LackingWorks.propTypes = {
  criterion: PropTypes.string.isRequired,
  /** A year of deposit, or "all". */
  when: PropTypes.string.isRequired,
  title: PropTypes.string.isRequired,
};
