import { i18next } from "@translations/invenio_stats_dashboard/i18next";

const both = (counts) => counts.metadata_only + counts.with_files;

const usage = (explore, read) => ({
  log: "usage",
  explore: { period: explore, cumulative: explore },
  read: { period: read, cumulative: read },
});

/**
 * What can be counted. Each entry has, for a period and up to a day: its name in explore
 * queries, how to read it from a series document, its label and how it is counted.
 */
export const METRICS = {
  records: {
    log: "records",
    icon: "file alternate outline",
    explore: { period: "uploads", cumulative: "records" },
    read: {
      period: (doc) => both(doc.records.added),
      cumulative: (doc) => both(doc.total_records),
    },
    label: { period: i18next.t("New records"), cumulative: i18next.t("Records") },
    help: {
      period: i18next.t(
        "Published records that arrived in the period. Each version is one record. Later removals are not subtracted."
      ),
      cumulative: i18next.t(
        "Published records present at the end of the period. Each version is one record. Removed and deleted records are left out."
      ),
    },
  },
  files: {
    log: "records",
    icon: "copy outline",
    explore: { period: "uploaded_files", cumulative: "files" },
    read: {
      period: (doc) => doc.files.added.file_count,
      cumulative: (doc) => doc.total_files.file_count,
    },
    label: { period: i18next.t("New files"), cumulative: i18next.t("Files") },
    help: {
      period: i18next.t(
        "Files of the records that arrived in the period, restricted ones included. A file counts once for each version that holds it."
      ),
      cumulative: i18next.t(
        "Files of the records present at the end of the period, restricted ones included. A file counts once for each version that holds it."
      ),
    },
  },
  uploaders: {
    log: "records",
    icon: "users",
    distinct: true,
    explore: { period: "uploaders", cumulative: "depositors" },
    read: { period: (doc) => doc.uploaders, cumulative: (doc) => doc.total_uploaders },
    label: {
      period: i18next.t("Active uploaders"),
      cumulative: i18next.t("Uploaders"),
    },
    help: {
      period: i18next.t(
        "People who own a record that arrived in the period. Each person counts once, so shorter periods do not add up to a longer one."
      ),
      cumulative: i18next.t(
        "People who own a record that is present at the end of the period. Each person counts once."
      ),
    },
  },
  volume: {
    log: "records",
    icon: "database",
    bytes: true,
    explore: { period: "uploaded_volume", cumulative: "volume" },
    read: {
      period: (doc) => doc.files.added.data_volume,
      cumulative: (doc) => doc.total_files.data_volume,
    },
    label: {
      period: i18next.t("Newly deposited volume"),
      cumulative: i18next.t("Deposited volume"),
    },
    help: {
      period: i18next.t(
        "The size of the files of the records that arrived in the period: what was put in, not what was downloaded."
      ),
      cumulative: i18next.t(
        "The size of the files of the records present at the end of the period: what is held, not what was downloaded."
      ),
    },
  },
  views: {
    ...usage("unique_views", (doc) => doc.totals.view.unique_count),
    icon: "eye",
    label: { period: i18next.t("Views"), cumulative: i18next.t("Views to date") },
    help: {
      period: i18next.t(
        "Visits to a record's page. A visitor counts once for each record and clock hour. Robots are left out."
      ),
      cumulative: i18next.t(
        "All visits to a record's page up to the end of the period. A visitor counts once for each record and clock hour. Robots are left out."
      ),
    },
  },
  downloads: {
    ...usage("unique_downloads", (doc) => doc.totals.download.unique_count),
    icon: "download",
    label: {
      period: i18next.t("Downloads"),
      cumulative: i18next.t("Downloads to date"),
    },
    help: {
      period: i18next.t(
        "Downloads of a file. A visitor counts once for each file and clock hour. Robots are left out."
      ),
      cumulative: i18next.t(
        "All downloads of a file up to the end of the period. A visitor counts once for each file and clock hour. Robots are left out."
      ),
    },
  },
  traffic: {
    ...usage("download_volume", (doc) => doc.totals.download.total_volume),
    icon: "cloud download",
    bytes: true,
    label: {
      period: i18next.t("Downloaded volume"),
      cumulative: i18next.t("Downloaded volume to date"),
    },
    help: {
      period: i18next.t(
        "The size of every download in the period, repeats included: what was sent out, not what is held."
      ),
      cumulative: i18next.t(
        "The size of every download up to the end of the period, repeats included: what was sent out, not what is held."
      ),
    },
  },
};

/** One metric, either for the period or up to its end. */
export function measure(metric, cumulative = false) {
  const { explore, read, label, help, ...rest } = METRICS[metric];
  const mode = cumulative ? "cumulative" : "period";
  return {
    ...rest,
    explore: explore[mode],
    read: read[mode],
    label: label[mode],
    help: help[mode],
  };
}
