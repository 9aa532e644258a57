import { GraphicComponent, LegendComponent, TitleComponent } from "echarts/components";
import { init, use as install } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import { TEXT } from "./colors";

install([CanvasRenderer, GraphicComponent, LegendComponent, TitleComponent]);

const SIZE = { width: 1000, height: 560 };
const FRAME = { top: 84, bottom: 64, left: 24, right: 32 };

const mapKey = (classes) =>
  classes.map(({ text, color }, i) => ({
    type: "rect",
    shape: { x: FRAME.left + 170 * i, y: SIZE.height - 36, width: 14, height: 14 },
    style: { fill: color },
    textContent: { style: { text, fill: TEXT } },
    textConfig: { position: "right" },
  }));

/** A PNG of a chart that stands alone: with its title, its question and a legend. */
export function chartImage(option, title, subtitle) {
  const canvas = document.createElement("canvas");
  const chart = init(canvas, null, {
    renderer: "canvas",
    devicePixelRatio: 2,
    ...SIZE,
  });
  const label = { show: true, formatter: ({ name, data }) => `${name}: ${data.text}` };
  const placed = { pie: { ...FRAME, label }, map: FRAME };
  chart.setOption({
    ...option,
    backgroundColor: "#fff",
    tooltip: undefined,
    title: {
      text: title,
      subtext: subtitle,
      left: 20,
      top: 16,
      subtextStyle: { color: TEXT, width: 950, overflow: "truncate" },
    },
    legend: { show: option.series.length > 1, bottom: 12 },
    graphic: mapKey(option.classes ?? []),
    ...(option.grid && { grid: { ...option.grid, ...FRAME, right: 64 } }),
    ...(option.yAxis?.type === "category" && {
      yAxis: { ...option.yAxis, axisLabel: { ...option.yAxis.axisLabel, width: 400 } },
    }),
    series: option.series.map((series) => ({ ...series, ...placed[series.type] })),
  });
  chart.getZr().flush();
  return new Promise((resolve) => canvas.toBlob(resolve)).finally(() =>
    chart.dispose()
  );
}
