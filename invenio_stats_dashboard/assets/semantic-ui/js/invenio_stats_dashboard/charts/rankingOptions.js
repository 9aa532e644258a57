import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { formatShare, formatValue } from "../format";
import { MUTED, PALETTE, TEXT } from "./colors";
import { tooltip } from "./tooltip";

/** The largest values, a colour each, and the long tail as one grey slice without id. */
export function slices(rows, limit) {
  const most = Math.min(limit, PALETTE.length);
  const tail = rows.slice(most);
  const whole = rows.reduce((sum, row) => sum + row.value, 0);
  const parts = rows.slice(0, most).map((row, i) => ({ ...row, color: PALETTE[i] }));
  if (tail.length === 1) parts.push({ ...tail[0], color: MUTED });
  if (tail.length > 1) {
    parts.push({
      label: i18next.t("{{number}} others", { number: formatValue(tail.length) }),
      value: tail.reduce((sum, row) => sum + row.value, 0),
      color: MUTED,
    });
  }
  return parts.map((part) => ({ ...part, share: part.value / whole }));
}

const describer =
  (rows, what) =>
  ({ dataIndex, color }) => ({
    title: rows[dataIndex].label,
    rows: [
      { color, label: what.label, value: formatValue(rows[dataIndex].value, what) },
    ],
  });

export function pieOption(parts, what) {
  const data = parts.map(({ label, value, share, color }) => ({
    name: label,
    value,
    text: `${formatValue(value, what)} (${formatShare(share)})`,
    itemStyle: { color, borderColor: "#fff", borderWidth: 2 },
  }));
  return {
    animation: false,
    tooltip: tooltip("item", describer(parts, what)),
    series: [{ type: "pie", radius: ["55%", "92%"], label: { show: false }, data }],
  };
}

export function barOption(rows, what, accent) {
  const label = {
    show: true,
    position: "right",
    color: TEXT,
    formatter: ({ value }) => formatValue(value, what),
  };
  return {
    animation: false,
    grid: { top: 4, right: 56, bottom: 4, left: 4, outerBoundsMode: "same" },
    tooltip: tooltip("item", describer(rows, what)),
    xAxis: { type: "value", show: false, max: "dataMax" },
    yAxis: {
      type: "category",
      inverse: true,
      data: rows.map((row) => row.label),
      axisTick: { show: false },
      axisLine: { show: false },
      axisLabel: { color: TEXT, interval: 0, width: 150, overflow: "truncate" },
    },
    series: [
      {
        type: "bar",
        color: accent,
        barMaxWidth: 22,
        label,
        data: rows.map((r) => r.value),
      },
    ],
  };
}
