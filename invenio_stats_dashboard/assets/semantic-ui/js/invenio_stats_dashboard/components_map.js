// Every name that a layout may use: a base component, and the props that make it that
// widget. A layout's own props are laid over these.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { DateRangeSelector } from "./controls/DateRangeSelector";
import { MAIN_METRICS } from "./data/metrics";
import { registeredWidgets } from "./registry";
import { CommunityRanking } from "./widgets/CommunityRanking";
import { Completeness } from "./widgets/Completeness";
import { MultiDisplay } from "./widgets/MultiDisplay";
import { ReviewWait } from "./widgets/ReviewWait";
import { SingleStatBox } from "./widgets/SingleStatBox";
import { StatsChart } from "./widgets/StatsChart";
import { StatsMap } from "./widgets/StatsMap";
import { WorksTable } from "./widgets/WorksTable";

const BASES = {
  SingleStatBox,
  StatsChart,
  MultiDisplay,
  StatsMap,
  WorksTable,
  CommunityRanking,
  Completeness,
  ReviewWait,
  DateRangeSelector,
};

const USE = ["views", "downloads"];
const DEFAULTS = {
  StatsChart: { metrics: MAIN_METRICS, title: i18next.t("Over time") },
  StatsMap: { metrics: USE, title: i18next.t("Where visitors are") },
  WorksTable: { metrics: USE, title: i18next.t("Works") },
  CommunityRanking: { metrics: ["records", ...USE], title: i18next.t("Communities") },
  Completeness: {
    metrics: ["deposited_works"],
    cumulative: true,
    title: i18next.t("Openness and completeness"),
  },
  ReviewWait: { metrics: ["review_days"], title: i18next.t("Waiting time") },
};

const FIGURES = {
  RecordCount: "records",
  Uploaders: "uploaders",
  DataVolume: "volume",
  Views: "views",
  Downloads: "downloads",
  Traffic: "traffic",
};

const CONTENT = ["records", "files", "uploaders", "volume"];
const TRAFFIC = ["views", "downloads", "traffic"];
const CHARTS = {
  ContentStatsChart: { metrics: CONTENT, title: i18next.t("Deposits over time") },
  TrafficStatsChart: { metrics: TRAFFIC, title: i18next.t("Use over time") },
  ContentStatsChartCumulative: {
    metrics: CONTENT,
    cumulative: true,
    title: i18next.t("Growth of the holdings"),
  },
  TrafficStatsChartCumulative: {
    metrics: TRAFFIC,
    cumulative: true,
    title: i18next.t("Use to date"),
  },
};

const RANKINGS = {
  ResourceTypes: { by: "resource_types", title: i18next.t("Resource types") },
  Subjects: { by: "subjects", title: i18next.t("Subjects") },
  AccessStatuses: { by: "access_statuses", title: i18next.t("Access") },
  Rights: { by: "rights", title: i18next.t("Licences") },
  Affiliations: { by: "affiliations", title: i18next.t("Affiliations") },
  Funders: { by: "funders", title: i18next.t("Funders") },
  Periodicals: { by: "periodicals", title: i18next.t("Periodicals") },
  Publishers: { by: "publishers", title: i18next.t("Publishers") },
  TopLanguages: { by: "languages", title: i18next.t("Languages") },
  FileTypes: { by: "file_types", title: i18next.t("File types") },
  TopCountries: { by: "country", metrics: USE, title: i18next.t("Countries") },
  TopReferrers: { by: "referrer", metrics: USE, title: i18next.t("Referring sites") },
  Channels: { by: "channel", metrics: USE, title: i18next.t("How visitors come") },
  TopWorks: { by: "parent", metrics: USE, title: i18next.t("Most used works") },
  MostViewedRecords: {
    by: "parent",
    metric: "views",
    title: i18next.t("Most viewed works"),
  },
  MostDownloadedRecords: {
    by: "parent",
    metric: "downloads",
    title: i18next.t("Most downloaded works"),
  },
  MostDownloadedFiles: {
    by: "file",
    metric: "downloads",
    title: i18next.t("Most downloaded files"),
  },
};

const TABLES = {
  ResourceTypesTable: RANKINGS.ResourceTypes,
  AccessStatusTable: RANKINGS.AccessStatuses,
  RightsTable: RANKINGS.Rights,
  AffiliationsTable: RANKINGS.Affiliations,
};

const { entries } = Object;

const DEFINITIONS = [
  ...Object.keys(BASES).map((name) => [name, name, DEFAULTS[name] ?? {}]),
  ...entries(FIGURES).flatMap(([name, metric]) => [
    [`SingleStat${name}`, "SingleStatBox", { metric }],
    [`SingleStat${name}Cumulative`, "SingleStatBox", { metric, cumulative: true }],
  ]),
  ...entries(CHARTS).map(([name, props]) => [name, "StatsChart", props]),
  ...entries(RANKINGS).map(([name, props]) => [
    `${name}MultiDisplay`,
    "MultiDisplay",
    props,
  ]),
  ...entries(TABLES).map(([name, props]) => [
    name,
    "MultiDisplay",
    { ...props, available_views: ["list"] },
  ]),
];

export const componentsMap = new Map(
  DEFINITIONS.map(([name, base, props]) => [
    name,
    { base, component: BASES[base], props },
  ])
);

export function findComponent(name) {
  const component = registeredWidgets.get(name);
  return component ? { component, props: {} } : componentsMap.get(name);
}
