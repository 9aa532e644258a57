import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import PropTypes from "prop-types";
import React, { useState } from "react";
import { Select, Switch } from "../controls/inputs";
import { chipText, describeView } from "../controls/labels";
import { measure, metricOptions } from "../data/metrics";
import { authorText } from "../state/author";
import { useDashboard } from "../state/context";
import { CopyField } from "./CopyField";
import { GuestLinks } from "./GuestLinks";
import {
  addressOf,
  badgeAddress,
  badgeHtml,
  badgeMarkdown,
  embedAddress,
  embedCode,
} from "./snippets";

/** A personal page's subject may be its reader's e-mail address. */
const publicSubject = ({ author, share, subject }) =>
  share.isPersonal && author ? author.fullName || authorText(author) : subject;

/** The height of an embedded view's heading and of its link back. */
const AROUND = 96;
const PERIODS = [
  { value: "all", label: i18next.t("All time") },
  { value: "30d", label: i18next.t("Last {{count}} days", { count: 30 }) },
  { value: "12mo", label: i18next.t("Last {{count}} months", { count: 12 }) },
  { value: "year", label: i18next.t("This year") },
];

const language = () => document.documentElement.lang;

function Link() {
  const dashboard = useDashboard();
  const { config, view } = dashboard;
  const address = addressOf(dashboard, config.share.page);
  return (
    <>
      <CopyField label={i18next.t("Link to this view")} text={address} />
      <div className="stats-preview" role="group" aria-label={i18next.t("Preview")}>
        <a href={address} target="_blank" rel="noreferrer">
          {config.title}: {view.tab.label}
        </a>
        {describeView(dashboard).map(([name, text]) => (
          <p className="stats-note" key={name + text}>
            {chipText(name, text)}
          </p>
        ))}
      </div>
      {!config.share.isPublic && (
        <p className="stats-note">
          {i18next.t(
            "These statistics are not public. Only those who may see them can open the link."
          )}
        </p>
      )}
    </>
  );
}

/** The tab's widgets as they are drawn now: { value, label, height }. */
function drawnWidgets({ ordinal }) {
  const root = document.querySelectorAll("[data-stats-dashboard]")[ordinal - 1];
  return [...root.querySelectorAll(".stats-row")].flatMap((row, r) =>
    [...row.children].map((cell, c) => ({
      value: `${r + 1}.${c + 1}`,
      label: cell.querySelector(".stats-widget-lead > :first-child")?.textContent,
      height: cell.offsetHeight,
      isFirst: c === 0,
    }))
  );
}

function Embed({ token = undefined }) {
  const dashboard = useDashboard();
  const { config, view } = dashboard;
  const [widget, setWidget] = useState("");
  const widgets = drawnWidgets(config);
  const chosen = widgets.find(({ value }) => value === widget);
  const rows = chosen ? [chosen] : widgets.filter(({ isFirst }) => isFirst);
  const height =
    10 * Math.ceil(rows.reduce((all, own) => all + own.height, AROUND) / 10);
  const page = token ? config.share.guests.page : config.share.page;
  const more = { tab: view.tab.name, widget: chosen?.value, ln: language(), token };
  const address = embedAddress(dashboard, page, more);
  const title = `${publicSubject(config)}: ${chosen?.label ?? view.tab.label}`;
  return (
    <>
      <Select
        label={i18next.t("What to embed")}
        value={chosen?.value ?? ""}
        options={[
          { value: "", label: i18next.t("The whole tab") },
          ...widgets.filter(({ label }) => label),
        ]}
        onChange={setWidget}
      />
      <CopyField
        label={i18next.t("Code to embed")}
        text={embedCode(address, title, height)}
      />
      {token && (
        <p className="stats-note">
          {i18next.t(
            "The code holds the new guest link. Whoever sees the page can open the whole dashboard."
          )}
        </p>
      )}
      <iframe
        className="stats-preview"
        key={address}
        src={address}
        title={i18next.t("Preview")}
      />
    </>
  );
}

Embed.propTypes = { token: PropTypes.string };

function Badge() {
  const dashboard = useDashboard();
  const { config, view, scope } = dashboard;
  const isOfOneWork = view.fixedFilters.parent || view.fixedFilters.pid;
  const offered = [
    "views",
    "downloads",
    ...(isOfOneWork ? [] : ["works", "records"]),
  ].filter((name) => !scope.inapplicable.includes(name));
  const [wanted, setMetric] = useState(view.use);
  const [period, setPeriod] = useState("all");
  const metric = offered.includes(wanted) ? wanted : offered[0];
  if (!metric)
    return <p>{i18next.t("A filter that is set does not apply to this.")}</p>;
  const { isStock } = measure(metric, true);
  const options = offered.flatMap((name) =>
    metricOptions([name], measure(name, true).isStock)
  );
  const image = badgeAddress(dashboard, metric, period, language());
  const text = `${options.find(({ value }) => value === metric).label}: ${publicSubject(
    config
  )}`;
  const link = addressOf(dashboard, config.share.page);
  return (
    <>
      <div className="stats-panel-buttons">
        <Select
          label={i18next.t("Metric")}
          value={metric}
          options={options}
          onChange={setMetric}
        />
        {!isStock && (
          <Select
            label={i18next.t("Period")}
            value={period}
            options={PERIODS}
            onChange={setPeriod}
          />
        )}
      </div>
      <div className="stats-preview" role="group" aria-label={i18next.t("Preview")}>
        <img src={image} alt={text} />
      </div>
      <CopyField label="Markdown" text={badgeMarkdown(image, link, text)} />
      <CopyField label="HTML" text={badgeHtml(image, link, text)} />
    </>
  );
}

export function SharePanel() {
  const { config, view } = useDashboard();
  const { embeds, badge, guests, isPublic } = config.share;
  const [way, setWay] = useState("link");
  const [token, setToken] = useState();
  const ways = [
    { value: "link", label: i18next.t("Link") },
    embeds && { value: "embed", label: i18next.t("Embed") },
    badge && { value: "badge", label: i18next.t("Badge") },
    guests && { value: "guests", label: i18next.t("Guest links") },
  ].filter(Boolean);
  const notPublic = <p>{i18next.t("These statistics are not public.")}</p>;
  const needsGuest = (
    <>
      {notPublic}
      {guests && (
        <p>{i18next.t("Make a guest link, and then come back here for the code.")}</p>
      )}
    </>
  );
  const embed =
    isPublic || token ? <Embed token={isPublic ? undefined : token} /> : needsGuest;
  const panels = {
    link: <Link />,
    embed: view.tab.showsReviews ? notPublic : embed,
    badge: isPublic ? <Badge /> : notPublic,
    guests: (
      <GuestLinks
        settings={{ guests, today: config.today }}
        token={token}
        onToken={setToken}
      />
    ),
  };
  return (
    <>
      <Switch label={i18next.t("Share")} value={way} options={ways} onChange={setWay} />
      {panels[way]}
    </>
  );
}
