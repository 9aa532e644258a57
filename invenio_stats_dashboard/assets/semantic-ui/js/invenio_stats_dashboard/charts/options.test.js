import { mapClasses } from "./mapOption";
import { pieOption, slices } from "./rankingOptions";
import { countries } from "./worldMap";

test("a long tail is one slice", () => {
  const rows = Array.from({ length: 100 }, (_, i) => ({
    id: `${i}`,
    value: i < 6 ? 51 : 1,
  }));
  const parts = slices(rows, 8);
  expect(parts).toHaveLength(7);
  expect(parts[6]).toMatchObject({ label: "94 others", value: 94, share: 94 / 400 });
});

test("a label stays text in a tooltip", () => {
  const label = "<img src=x onerror=alert(1)>";
  const { tooltip } = pieOption(slices([{ label, value: 1 }], 8), { label: "Views" });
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
