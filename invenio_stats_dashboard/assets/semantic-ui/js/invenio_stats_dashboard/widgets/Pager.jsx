import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React from "react";
import { IconButton } from "../controls/inputs";
import { formatValue } from "../format";

export function Pager({ page, pageSize, count, onChange }) {
  if (count <= pageSize) return null;
  const arrow = (to, icon, label) => {
    const possible = to >= 0 && to * pageSize < count;
    const onClick = () => possible && onChange(to);
    return (
      <IconButton
        icon={icon}
        label={label}
        aria-disabled={!possible}
        onClick={onClick}
      />
    );
  };
  return (
    <div className="stats-pager">
      <span className="stats-note" role="status">
        {i18next.t("{{first}}–{{last}} of {{all}}", {
          first: formatValue(page * pageSize + 1),
          last: formatValue(Math.min(count, (page + 1) * pageSize)),
          all: formatValue(count),
        })}
      </span>
      {arrow(page - 1, "chevron left", i18next.t("Previous page"))}
      {arrow(page + 1, "chevron right", i18next.t("Next page"))}
    </div>
  );
}

Pager.propTypes = {
  page: PropTypes.number.isRequired,
  pageSize: PropTypes.number.isRequired,
  count: PropTypes.number.isRequired,
  onChange: PropTypes.func.isRequired,
};
