import { createColors } from "./colors";
import { mapClasses } from "./mapOption";
import { pieOption } from "./rankingOptions";
import { countries } from "./worldMap";

test("a value keeps its colour, and two that meet differ", () => {
  const colors = createColors();
  const [, second] = colors("country", ["DE", "FR", "US"]);
  const [newcomer, again] = colors("country", ["BR", "FR"]);
  expect(again).toBe(second);
  expect(colors("country", ["DE", "FR", "US"])).not.toContain(newcomer);
  const many = Array.from({ length: 30 }, (_, i) => `${i}`);
  many.forEach((id) => colors("subjects", [id]));
  expect(new Set(colors("subjects", ["0", "12", "24"])).size).toBe(3);
});

test("a label stays text in a tooltip", () => {
  const label = "<img src=x onerror=alert(1)>";
  const { tooltip } = pieOption([{ label, value: 1 }], { heading: "Views" }, 1);
  const node = tooltip.formatter({ dataIndex: 0, color: "red" });
  expect(node.querySelector("img")).toBeNull();
  expect(node.textContent).toContain(label);
});

test.each([
  [1, ["1"]],
  [3, ["1", "2", "3"]],
  [100000, ["1–10", "11–100", "101–1,000", "1,001–10,000", "10,001–100,000"]],
])("the map's classes cover 1 to %d", (largest, texts) => {
  expect(mapClasses(1, largest, "rgb(0, 0, 0)").map(({ text }) => text)).toEqual(texts);
});

test("every country has a two-letter code, and none is a stripe across the map", () => {
  expect(countries.filter((c) => !/^[A-Z]{2}$/.test(c.properties.name))).toEqual([]);
  const steps = countries
    .flatMap((country) => country.geometry.coordinates.flat())
    .flatMap((ring) => ring.slice(1).map(([x], i) => Math.abs(x - ring[i][0])));
  expect(Math.max(...steps)).toBeLessThan(30);
});
