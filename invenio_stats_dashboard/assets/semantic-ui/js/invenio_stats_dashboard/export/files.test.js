import { sheetNames, toCsv } from "./files";

test.each([
  ["a, b", '"a, b"'],
  ['say "hi"', '"say ""hi"""'],
  ["two\nlines", '"two\nlines"'],
  ["中文", "中文"],
  ["=1+1", "'=1+1"],
  [" @SUM(A1)", "' @SUM(A1)"],
  ["-2+3", "'-2+3"],
  [-2, "-2"],
  [null, ""],
])("%j is one inert cell", (value, cell) => {
  expect(toCsv({ columns: ["x"], rows: [[value]] })).toBe(`x\r\n${cell}\r\n`);
});

test("sheets get names that Excel accepts", () => {
  const long = "x".repeat(40);
  expect(sheetNames(["Views: a/b", "views a b", long, long])).toEqual([
    "Views a b",
    "views a b 2",
    "x".repeat(31),
    `${"x".repeat(27)} 2`,
  ]);
});
