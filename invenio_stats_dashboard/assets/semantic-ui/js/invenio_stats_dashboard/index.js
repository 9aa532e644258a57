import React from "react";
import ReactDOM from "react-dom";
import { OverridableContext, overrideStore } from "react-overridable";
import { themeAccent, tint } from "./charts/colors";
import { Dashboard } from "./Dashboard";
import { httpTransport } from "./data/transport";

async function mountGuestLinks(element) {
  const { GuestLinks } = await import("./share/GuestLinks");
  ReactDOM.render(
    <GuestLinks settings={JSON.parse(element.dataset.statsGuests)} />,
    element
  );
}

async function mount(element, index) {
  const settings = JSON.parse(
    element.dataset.statsDashboard ?? element.dataset.statsEditor
  );
  const Page = element.dataset.statsEditor
    ? (await import("./editor/LayoutEditor")).LayoutEditor
    : Dashboard;
  const transport = settings.testData
    ? (await import("./data/synthetic")).syntheticTransport(
        settings.today,
        settings.dimensions
      )
    : httpTransport(settings.api);
  const accent = themeAccent(element);
  const { style } = element.dataset.statsEditor ? document.body : element;
  style.setProperty("--stats-accent", accent);
  style.setProperty("--stats-accent-tint", tint(accent, 0.12));
  ReactDOM.render(
    <OverridableContext.Provider value={overrideStore.getAll()}>
      <Page
        settings={settings}
        transport={transport}
        accent={accent}
        ordinal={index + 1}
      />
    </OverridableContext.Provider>,
    element
  );
}

const elements = () =>
  document.querySelectorAll("[data-stats-dashboard], [data-stats-editor]");
function mountAll() {
  elements().forEach(mount);
  document.querySelectorAll("[data-stats-guests]").forEach(mountGuestLinks);
}

// The site's overrides and other packages' widgets come later in the page.
if (document.readyState === "loading") {
  document.addEventListener("DOMContentLoaded", mountAll);
} else {
  mountAll();
}

// The browser may keep a page that it left, and show it again after a log-out.
window.addEventListener("pagehide", () =>
  elements().forEach((element) => ReactDOM.unmountComponentAtNode(element))
);
window.addEventListener(
  "pageshow",
  (event) => event.persisted && window.location.reload()
);
