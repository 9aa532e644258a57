import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useEffect, useRef } from "react";
import Overridable from "react-overridable";
import { DownloadMenu } from "../controls/DownloadMenu";
import { Icon } from "../controls/inputs";
import { describeView, described } from "../controls/labels";
import { Popover } from "../controls/Popover";
import { useChange } from "../controls/useChange";
import { csvBlob, save, xlsxBlob } from "../export/files";
import { useDashboard } from "../state/context";
import { useId } from "../state/useId";
import { Failure, Notice, stateOf } from "./states";

/** The widget's own downloads. Its table also joins the workbook of the view. */
function useDownloads(title, table, image, state) {
  const dashboard = useDashboard();
  const { config, view, exporters } = dashboard;
  const latest = useRef();
  latest.current = table;
  const exports = Boolean(table) && !["forbidden", "inapplicable"].includes(state);

  useEffect(() => {
    if (!exports) return undefined;
    exporters.add(latest);
    return () => {
      exporters.delete(latest);
    };
  }, [exporters, exports]);

  const png = async () => {
    const { chartImage } = await import("../charts/image");
    const subtitle = describeView(dashboard).map(([, text]) => text);
    return chartImage(image, title, subtitle.join(" · "));
  };
  const whole = async () => described(await table(), dashboard);
  const files = [
    exports && [i18next.t("Data as CSV"), "csv", async () => csvBlob(await whole())],
    exports && [
      i18next.t("Data as XLSX"),
      "xlsx",
      async () => xlsxBlob([await whole()]),
    ],
    image && state === "ready" && [i18next.t("Image as PNG"), "png", png],
  ];
  return files.filter(Boolean).map(([label, extension, make]) => ({
    label,
    extension,
    run: async () => save(await make(), `${config.subject} ${title}`, view, extension),
  }));
}

/** The one file that most readers want, without a menu. */
function FileButton({ run }) {
  const { busy, error, perform } = useChange();
  return (
    <>
      <button type="button" className="stats-button" onClick={() => perform(run)}>
        <Icon name="file excel outline" />
        {busy ? i18next.t("Preparing the file…") : i18next.t("Save as XLSX")}
      </button>
      {error && (
        <p role="alert" className="stats-error">
          {i18next.t("The file could not be made: {{cause}}", { cause: error.message })}
        </p>
      )}
    </>
  );
}

FileButton.propTypes = { run: PropTypes.func.isRequired };

function Card({
  title,
  icon,
  help,
  answer,
  table,
  image,
  fullTitle,
  tools,
  offersFile,
  className,
  height,
  children,
}) {
  const { config } = useDashboard();
  const id = useId();
  const state = stateOf(answer);
  const downloads = useDownloads(
    fullTitle ?? title,
    table,
    answer.loading ? null : image,
    state
  );
  const file = offersFile && downloads.find(({ extension }) => extension === "xlsx");
  const Heading = `h${config.headingLevel + 1}`;
  let body;
  if (state === "ready") body = children(answer.data);
  else if (state === "failed") body = <Failure {...answer} />;
  else body = <Notice state={state} />;
  return (
    <div
      className={`stats-widget ${className ?? ""}`}
      role="group"
      aria-labelledby={id}
      aria-busy={answer.loading}
      data-state={state}
    >
      <div className="stats-widget-header">
        <div className="stats-widget-lead">
          <Heading id={id}>
            {icon && <Icon name={icon} />}
            {title}
          </Heading>
          {(tools || file) && (
            <div className="stats-widget-tools">
              {tools}
              {file && <FileButton run={file.run} />}
            </div>
          )}
        </div>
        <div className="stats-widget-actions">
          {help && (
            <Popover
              className="stats-icon-button"
              label={i18next.t("How “{{title}}” is counted", { title })}
              content={<Icon name="question circle outline" />}
            >
              {() => <p role="status">{help}</p>}
            </Popover>
          )}
          {downloads.length > 0 && (
            <DownloadMenu
              className="stats-icon-button"
              label={i18next.t("Download “{{title}}”", { title })}
              content={<Icon name="ellipsis vertical" />}
              actions={downloads}
            />
          )}
        </div>
      </div>
      <div className="stats-widget-body" style={{ minHeight: height }}>
        {body}
      </div>
    </div>
  );
}

export const size = PropTypes.oneOfType([PropTypes.number, PropTypes.string]);

Card.propTypes = {
  title: PropTypes.string.isRequired,
  icon: PropTypes.string,
  /** How the figures are counted. */
  help: PropTypes.string,
  /** What `useAnswer` gave. Its data may be marked `pending`, `empty` or `inapplicable`. */
  answer: PropTypes.object.isRequired,
  /** Promises the full data as { title, columns, rows }. */
  table: PropTypes.func,
  /** The ECharts option to draw for a PNG. */
  image: PropTypes.object,
  /** The name of the image and the files, where the title alone says too little. */
  fullTitle: PropTypes.string,
  tools: PropTypes.node,
  /** Whether the tools end with a button that saves the table. */
  offersFile: PropTypes.bool,
  className: PropTypes.string,
  height: size,
  /** Draws the answer's data. */
  children: PropTypes.func.isRequired,
};

/** The frame of every widget: title, explanation, downloads, and the answer's state. */
export function Widget(props) {
  const dashboard = useDashboard();
  return (
    <Overridable id="InvenioStatsDashboard.Widget" dashboard={dashboard}>
      <Card {...props} />
    </Overridable>
  );
}
