import { countryName, formatValue } from "../format";
import { tint } from "./colors";
import { tooltip } from "./tooltip";

const NO_USE = "#eef0f2";
const SHADES = [0.22, 0.4, 0.6, 0.8, 1];

/** Up to five classes of one hue. They grow geometrically, as use by country does. */
export function mapClasses(smallest, largest, accent) {
  const limits = SHADES.map(
    (_, i) => smallest * (largest / smallest) ** ((i + 1) / SHADES.length)
  );
  const round = (limit) =>
    Math.min(largest, Math.max(smallest, Math.round(limit.toPrecision(1))));
  const tops = [...new Set([...limits.slice(0, -1).map(round), largest])];
  return tops.map((to, i) => {
    const from = i ? tops[i - 1] + 1 : smallest;
    return {
      to,
      text: [...new Set([from, to])].map((limit) => formatValue(limit)).join("–"),
      color: tint(accent, SHADES[SHADES.length - tops.length + i]),
    };
  });
}

export function mapOption({ rows, what }, classes, { zoom, center }) {
  const data = rows.map(({ id, value }) => {
    const areaColor = classes.find(({ to }) => value <= to).color;
    return { name: id, value, itemStyle: { areaColor } };
  });
  const describe = ({ name, value, data: item }) => ({
    title: countryName(name),
    rows: [
      {
        color: item?.itemStyle?.areaColor ?? NO_USE,
        label: what.label,
        value: formatValue(value || 0, what),
      },
    ],
  });
  return {
    animation: false,
    tooltip: tooltip("item", describe),
    classes,
    series: [
      {
        type: "map",
        map: "world",
        aspectScale: 0.85,
        zoom,
        center: center && [center[1], center[0]],
        left: 0,
        right: 0,
        top: 0,
        bottom: 0,
        preserveAspect: true,
        selectedMode: false,
        showLegendSymbol: false,
        itemStyle: { areaColor: NO_USE, borderColor: "#b9bfc6", borderWidth: 0.5 },
        emphasis: {
          label: { show: false },
          itemStyle: { areaColor: "inherit", borderColor: "#222", borderWidth: 1 },
        },
        data,
      },
    ],
  };
}
