import PropTypes from "prop-types";
import React, { useEffect, useRef, useState } from "react";
import { useDashboard } from "../state/context";
import { Failure } from "../widgets/states";

/** Draws an ECharts option at the width it is given. ECharts loads on first use. */
export function Chart({ option, label, height, onPick = undefined }) {
  const { attempt, retry } = useDashboard();
  const element = useRef();
  const [echarts, setEcharts] = useState();
  const [error, setError] = useState();
  const [chart, setChart] = useState();
  const isMap = option.series[0].type === "map";

  useEffect(() => {
    let current = true;
    setError(undefined);
    Promise.all([import("./echarts"), isMap && import("./worldMap")]).then(
      ([loaded]) => current && setEcharts(loaded),
      (failure) => current && setError(failure)
    );
    return () => {
      current = false;
    };
  }, [isMap, attempt]);

  useEffect(() => {
    if (!echarts) return undefined;
    const node = element.current;
    const instance = echarts.init(node, null, { renderer: "svg" });
    // With a viewBox, the print style can scale the drawing to the paper.
    const observer = new ResizeObserver(() => {
      if (window.matchMedia("print").matches) return;
      instance.resize();
      const box = `0 0 ${instance.getWidth()} ${instance.getHeight()}`;
      node.querySelector("svg")?.setAttribute("viewBox", box);
    });
    observer.observe(node);
    setChart(instance);
    return () => {
      observer.disconnect();
      instance.dispose();
    };
  }, [echarts]);

  useEffect(() => {
    if (!chart) return;
    const { fontFamily } = window.getComputedStyle(element.current);
    chart.setOption({ ...option, textStyle: { fontFamily } }, true);
  }, [chart, option]);

  useEffect(() => {
    if (!chart || !onPick) return undefined;
    chart.on("click", onPick);
    return () => !chart.isDisposed() && chart.off("click", onPick);
  }, [chart, onPick]);

  if (error && !echarts) return <Failure error={error} retry={retry} />;
  return (
    <div
      className="stats-chart"
      role="img"
      aria-label={label}
      style={{ height }}
      ref={element}
    />
  );
}

Chart.propTypes = {
  option: PropTypes.object.isRequired,
  label: PropTypes.string.isRequired,
  height: PropTypes.oneOfType([PropTypes.number, PropTypes.string]).isRequired,
  onPick: PropTypes.func,
};
