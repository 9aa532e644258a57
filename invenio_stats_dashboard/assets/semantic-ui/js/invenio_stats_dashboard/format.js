// Numbers, days and names in the page's language. Days are shown as UTC days.

import { i18next } from "@translations/invenio_stats_dashboard/i18next";

const BYTE_UNITS = ["byte", "kilobyte", "megabyte", "gigabyte", "terabyte", "petabyte"];

const locale = () => (i18next.language || "en").replace("_", "-");
const number = (value, options) =>
  new Intl.NumberFormat(locale(), options).format(value);
const dates = (options) =>
  new Intl.DateTimeFormat(locale(), { timeZone: "UTC", ...options });
const DAY = { day: "numeric", month: "short", year: "numeric" };

export function formatBytes(value) {
  let power = 0;
  while (value / 1000 ** power >= 999.5 && power < BYTE_UNITS.length - 1) power++;
  return number(value / 1000 ** power, {
    style: "unit",
    unit: BYTE_UNITS[power],
    unitDisplay: power ? "short" : "long",
    maximumSignificantDigits: 3,
  });
}

export function formatValue(value, { bytes = false } = {}) {
  if (value === null || value === undefined) return "–";
  return bytes ? formatBytes(value) : number(value);
}

export const formatDays = (value) =>
  number(value, {
    style: "unit",
    unit: "day",
    unitDisplay: "long",
    maximumFractionDigits: 1,
  });

export function formatDifference(value, what) {
  const sign = ["−", "", "+"][Math.sign(value) + 1];
  return sign + formatValue(value && Math.abs(value), what);
}

export const formatTick = (value, { bytes = false } = {}) =>
  bytes && value
    ? formatBytes(value)
    : number(value, { notation: "compact", maximumSignificantDigits: 3 });

export const formatShare = (share) =>
  number(share, { style: "percent", maximumFractionDigits: share < 0.1 ? 1 : 0 });

export const formatChange = (change) =>
  number(change, {
    style: "percent",
    signDisplay: "exceptZero",
    maximumFractionDigits: Math.abs(change) < 0.1 ? 1 : 0,
  });

export const formatDay = (day) => dates(DAY).format(new Date(day));

export const formatRange = ({ start, end }) =>
  dates(DAY).formatRange(new Date(start), new Date(end));

export const formatMonths = ({ start, end }) =>
  dates({ month: "short", year: "numeric" }).formatRange(
    new Date(start),
    new Date(end)
  );

export const formatMoment = (time) =>
  dates({ ...DAY, hour: "numeric", minute: "2-digit", timeZoneName: "short" }).format(
    new Date(/Z|[+-]\d\d:\d\d$/.test(time) ? time : `${time}Z`)
  );

/** An interval's short name, for an axis. */
export function formatBucket({ start }, unit) {
  const year = start.slice(0, 4);
  if (unit === "year") return year;
  if (unit === "quarter") {
    const quarter = Math.ceil(start.slice(5, 7) / 3);
    return i18next.t("Q{{quarter}} {{year}}", { quarter, year });
  }
  const parts = unit === "month" ? { year: "numeric" } : { day: "numeric" };
  return dates({ month: "short", ...parts }).format(new Date(start));
}

/** An interval's full name: its days, unless it is a whole month, quarter or year. */
export const formatPoint = (point, unit) =>
  ["day", "week"].includes(unit) || point.clipped || point.unfinished
    ? formatRange(point)
    : formatBucket(point, unit);

export function countryName(code) {
  if (!/^[A-Z]{2}$/.test(code)) return code;
  return new Intl.DisplayNames(locale(), { type: "region" }).of(code);
}

/** A label that is a string, or a map from language to string. */
export function localized(label) {
  if (!label || typeof label !== "object") return label ? String(label) : "";
  const text = label[i18next.language] ?? label[locale().split("-")[0]] ?? label.en;
  return String(text ?? Object.values(label)[0] ?? "");
}
