import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import React, { Suspense, lazy } from "react";
import { ButtonLabel } from "../controls/inputs";
import { Popover } from "../controls/Popover";

const unavailable = () => (
  <p role="alert" className="stats-error">
    {i18next.t("This could not be loaded.")}
  </p>
);
const SharePanel = lazy(() =>
  import("./SharePanel").then(
    (module) => ({ default: module.SharePanel }),
    () => ({ default: unavailable })
  )
);

export function ShareButton() {
  return (
    <Popover
      className="stats-button stats-share-button"
      content={<ButtonLabel icon="share alternate" text={i18next.t("Share")} />}
    >
      {() => (
        <div className="stats-panel-section stats-sharing">
          <Suspense fallback={<p role="status">{i18next.t("Loading…")}</p>}>
            <SharePanel />
          </Suspense>
        </div>
      )}
    </Popover>
  );
}
