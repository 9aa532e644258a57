import { formatShare, formatValue } from "../format";
import { TEXT } from "./colors";
import { tooltip } from "./tooltip";

const describer =
  (rows, what) =>
  ({ dataIndex, color }) => ({
    title: rows[dataIndex].label,
    rows: [
      { color, label: what.heading, value: formatValue(rows[dataIndex].value, what) },
    ],
  });

export function pieOption(parts, what, whole) {
  const data = parts.map(({ label, value, color }) => ({
    name: label,
    value,
    text: `${formatValue(value, what)} (${formatShare(value / whole)})`,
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
