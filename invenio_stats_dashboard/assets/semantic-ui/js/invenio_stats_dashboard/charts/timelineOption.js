import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { strictLabel } from "../controls/labels";
import { pointStatus } from "../export/tables";
import { formatBucket, formatPoint, formatTick, formatValue } from "../format";
import { EARLIER, MUTED, RULE, SYMBOLS, TEXT, tint } from "./colors";
import { tooltip } from "./tooltip";

const FEW_POINTS = 32;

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
function curve({ label, points }, color, symbol, filled, stack) {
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
      stack,
      showSymbol: points.length <= FEW_POINTS,
      data: points.map((point) => (point.unfinished ? null : point.value)),
    },
    {
      ...base,
      ...area(0.1),
      stack: stack && "unfinished",
      lineStyle: { type: "dashed" },
      data: points.map(tail),
    },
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
    xAxis: at,
    lineStyle: { color: TEXT, type: "dotted", width: 1.5 },
    label: {
      color: TEXT,
      align,
      lineHeight: 14,
      formatter: () => strictLabel(points[at].strictFrom, "\n"),
    },
  };
}

/** A line through each interval that has notes, under their numbers. */
const noteLines = (points) =>
  points.flatMap(({ notes }, at) => {
    const formatter = () => notes.map(({ number }) => number).join(", ");
    const badge = {
      color: "#fff",
      backgroundColor: TEXT,
      padding: [3, 6],
      borderRadius: 9,
    };
    const label = { ...badge, formatter, position: "end", distance: -10 };
    const lineStyle = { color: TEXT, type: "solid", width: 1 };
    return notes.length ? [{ xAxis: at, lineStyle, label }] : [];
  });

/** Each of the chart's lines has its `color`. */
export function timelineOption(chart, { type, beforeLabel }) {
  const { what, lines, before, points, unit, split, stacks, whole } = chart;
  const color = (i) => lines[i].color;
  const series = lines.flatMap((line, i) =>
    type === "bar"
      ? bars(line, color(i), stacks ? "all" : undefined)
      : curve(
          line,
          color(i),
          SYMBOLS[i % SYMBOLS.length],
          (!split && lines.length === 1) || whole,
          whole ? "all" : undefined
        )
  );
  const strict = strictLine(points);
  const data = [...(strict ? [strict] : []), ...noteLines(points)];
  if (data.length)
    series[0] = { ...series[0], markLine: { silent: true, symbol: "none", data } };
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
    if (whole) {
      rows.push({
        label: whole.label,
        value: formatValue(whole.points[at].value, what),
      });
    }
    if (before?.[at]) {
      const value = formatValue(before[at].value, what);
      rows.push({ color: EARLIER, label: formatPoint(before[at], unit), value });
    }
    return {
      title: formatPoint(points[at], unit),
      note: pointStatus(points[at]),
      hint: type === "bar" && i18next.t("Click a bar to zoom in."),
      rows,
    };
  };
  return {
    animation: false,
    grid: {
      top: strict ? 36 : 12,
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
