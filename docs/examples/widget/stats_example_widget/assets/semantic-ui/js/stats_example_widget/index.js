import { Widget, formatValue, total, useAnswer } from "@js/invenio_stats_dashboard/api";
import { registerWidget } from "@js/invenio_stats_dashboard/registry";
import React from "react";

const load = (scope) => total(scope, { metric: "files", cumulative: true });

function FileCount() {
  const answer = useAnswer(load);
  return (
    <Widget title="Files held" answer={answer}>
      {({ value }) => <p className="stats-value">{formatValue(value)}</p>}
    </Widget>
  );
}

registerWidget("FileCount", FileCount);
