// What another package's widget may build on.

export { Chart } from "./charts/Chart";
export { ranking, timeline, total } from "./data/questions";
export { useAnswer } from "./data/useAnswer";
export { formatValue } from "./format";
export { useDashboard } from "./state/context";
export { MultiDisplay } from "./widgets/MultiDisplay";
export { SingleStatBox } from "./widgets/SingleStatBox";
export { StatsChart } from "./widgets/StatsChart";
export { Widget } from "./widgets/Widget";
