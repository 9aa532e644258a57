import { closingRows } from "./closing";

const rows = [50, 30, 10].map((views) => ({ values: { views } }));
const closing = (ranking, dimension) =>
  closingRows({ rows, ...ranking }, rows.slice(0, 1), dimension).map(
    ({ label, value }) => [label, value]
  );

test("the rows that were not fetched are what the total leaves", () => {
  const ranking = { count: 100, overall: { views: 400 }, unlisted: { views: 150 } };
  expect(closing(ranking, { name: "referrer" })).toEqual([
    ["99 more", 200],
    ["Direct, or from this site", 150],
    ["Total", 400],
  ]);
});

test.each([
  [3, 0, 40],
  [100, 0, null],
  [3, null, null],
])(
  "of %d values that overlap, with %s unlisted, the rest is %s",
  (count, views, rest) => {
    const ranking = { count, overall: { views: 60 }, unlisted: { views } };
    expect(closing(ranking, { name: "subjects", overlaps: true })).toEqual([
      [`${count - 1} more`, rest],
      ["Total", 60],
    ]);
  }
);
