import { i18next } from "@translations/invenio_stats_dashboard/i18next";
import { countryName, formatBytes, formatDay, formatValue, localized } from "./format";

const plain = (text) => text.replace(/\s/g, " ");

afterEach(() => i18next.changeLanguage("en"));

test("a day is the UTC day in a browser west of Greenwich", () => {
  expect(new Date("2025-03-01").getDate()).toBe(28);
  expect(formatDay("2025-03-01")).toBe("Mar 1, 2025");
});

test.each([
  [0, "0 bytes"],
  [999, "999 bytes"],
  [1500, "1.5 kB"],
  [999600, "1 MB"],
  [2.345e12, "2.35 TB"],
])("%d bytes read %s", (bytes, text) => {
  expect(plain(formatBytes(bytes))).toBe(text);
});

test("numbers, days, countries and labels follow the language", async () => {
  await i18next.changeLanguage("de");
  expect(formatValue(12345)).toBe("12.345");
  expect(formatDay("2025-03-01")).toBe("1. März 2025");
  expect(countryName("BR")).toBe("Brasilien");
  expect(localized({ en: "Dataset", de: "Datensatz" })).toBe("Datensatz");
  expect(localized({ fr: "Image", en: "Picture" })).toBe("Picture");
});

test("a title is never read as a translation template", () => {
  const label = "$t(Views) {{label}} <b> $&";
  expect(i18next.t("Open “{{label}}”", { label })).toBe(`Open “${label}”`);
});
