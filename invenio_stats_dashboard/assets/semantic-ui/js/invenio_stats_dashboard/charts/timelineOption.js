import { strictLabel } from "../controls/labels";
import { pointStatus } from "../export/tables";
import { formatBucket, formatPoint, formatTick, formatValue } from "../format";
import { EARLIER, MUTED, PALETTE, RULE, SYMBOLS, TEXT, tint } from "./colors";
import { tooltip } from "./tooltip";

const FEW_POINTS = 32;

export const lineColor = (chart, i, accent) => (chart.split ? PALETTE[i] : accent);

function bars({ label, points }, color, stack) {
  const unfinished = {
    color: "#fff",
    borderColor: color,
    borderWidth: 1.5,
    borderType: "dashed",
    decal: { color, dashArrayX: [1, 0], dashArrayY: [1, 5], rotation: -Math.PI / 4 },
  };
  const data = points.map((point) => ({
    value: point.value,
    ...(point.unfinished && point.value && { itemStyle: unfinished }),
  }));
  return [
    { type: "bar", name: label, color, stack, barMaxWidth: 44, barGap: "8%", data },
  ];
}

// A line is two series: solid while its intervals are finished, then dashed.
function curve({ label, points }, color, symbol, filled) {
  const base = { type: "line", name: label, color, symbol, symbolSize: 7 };
  const area = (share) =>
    filled && { areaStyle: { color: tint(color, share), opacity: 0.6 } };
  const tail = (point, i) => {
    if (point.unfinished) return { value: point.value, symbol: "emptyCircle" };
    return points[i + 1]?.unfinished ? { value: point.value, symbol: "none" } : null;
  };
  return [
    {
      ...base,
      ...area(0.2),
      showSymbol: points.length <= FEW_POINTS,
      data: points.map((point) => (point.unfinished ? null : point.value)),
    },
    { ...base, ...area(0.1), lineStyle: { type: "dashed" }, data: points.map(tail) },
  ];
}

/** A line through the interval in which the counting became stricter, if one is drawn. */
function strictLine(points) {
  const at = points.findIndex((point) => point.strictFrom);
  if (at < 0) return null;
  // The label reaches from the line towards the middle, where it has room.
  const align = ["left", "center", "right"][
    Math.floor((3 * (at + 0.5)) / points.length)
  ];
  return {
    silent: true,
    symbol: "none",
    lineStyle: { color: TEXT, type: "dotted", width: 1.5 },
    label: {
      color: TEXT,
      align,
      lineHeight: 14,
      formatter: () => strictLabel(points[at].strictFrom, "\n"),
    },
    data: [{ xAxis: at }],
  };
}

export function timelineOption(chart, { type, accent, stacks, beforeLabel }) {
  const { what, lines, before, points, unit, split } = chart;
  const color = (i) => lineColor(chart, i, accent);
  const series = lines.flatMap((line, i) =>
    type === "bar"
      ? bars(line, color(i), stacks ? "all" : undefined)
      : curve(line, color(i), SYMBOLS[i], !split)
  );
  const markLine = strictLine(points);
  if (markLine) series[0] = { ...series[0], markLine };
  if (before) {
    const line = {
      label: beforeLabel,
      points: points.map((_, i) => ({ value: before[i]?.value })),
    };
    const [earlier] =
      type === "bar" ? bars(line, EARLIER) : curve(line, EARLIER, "none");
    series.unshift({ ...earlier, z: 4 });
  }
  const describe = ([{ dataIndex: at }]) => {
    const rows = lines.map((line, i) => ({
      color: color(i),
      label: line.label,
      value: formatValue(line.points[at].value, what),
    }));
    if (before?.[at]) {
      const value = formatValue(before[at].value, what);
      rows.push({ color: EARLIER, label: formatPoint(before[at], unit), value });
    }
    return {
      title: formatPoint(points[at], unit),
      note: pointStatus(points[at]),
      rows,
    };
  };
  return {
    animation: false,
    grid: {
      top: markLine ? 36 : 12,
      right: 12,
      bottom: 8,
      left: 4,
      outerBoundsMode: "same",
    },
    tooltip: tooltip("axis", describe),
    xAxis: {
      type: "category",
      data: points.map((point) => point.start),
      axisTick: { show: false },
      axisLine: { lineStyle: { color: MUTED } },
      axisLabel: {
        color: TEXT,
        hideOverlap: true,
        margin: 12,
        formatter: (start) => formatBucket({ start }, unit),
      },
    },
    yAxis: {
      type: "value",
      minInterval: 1,
      splitNumber: 4,
      splitLine: { lineStyle: { color: RULE } },
      axisLabel: { color: TEXT, formatter: (value) => formatTick(value, what) },
    },
    series,
  };
}
