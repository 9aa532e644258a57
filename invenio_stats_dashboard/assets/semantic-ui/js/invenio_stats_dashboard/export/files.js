// A table is { title, columns, rows }, with strings, numbers and nulls in its cells. It
// may have `about`, lines that say what it shows, and `hasTotal`, for its last row.

const MAX_SHEET_NAME = 31;

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  // A spreadsheet would run text that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
}

// The header stays on the first line, where programs look for it.
export function toCsv({ columns, rows, about }) {
  // A long line would widen a column of numbers.
  const indent = typeof rows[0]?.[0] === "number" ? [null] : [];
  return [
    columns,
    ...rows,
    ...(about ? [[], ...about.map((line) => [...indent, line])] : []),
  ]
    .map((row) => `${row.map(csvCell).join(",")}\r\n`)
    .join("");
}

// The byte order mark makes Excel read the file as UTF-8.
export const csvBlob = (table) =>
  new Blob(["\ufeff", toCsv(table)], { type: "text/csv;charset=utf-8" });

/** Names that Excel accepts: short, distinct, and free of its reserved characters. */
export function sheetNames(titles) {
  const taken = new Set();
  return titles.map((title) => {
    const base = title.replace(/[[\]/\\:*?'\s]+/g, " ").trim() || "1";
    let name = base.slice(0, MAX_SHEET_NAME);
    for (let n = 2; taken.has(name.toLowerCase()); n++) {
      name = `${base.slice(0, MAX_SHEET_NAME - 4)} ${n}`;
    }
    taken.add(name.toLowerCase());
    return name;
  });
}

function xlsxCell(value) {
  if (value === null || value === undefined) return null;
  return typeof value === "number"
    ? { value, type: Number, format: "#,##0" }
    : { value: String(value), type: String };
}

const columnWidth = (rows, i) =>
  Math.min(32, Math.max(6, ...rows.map((row) => String(row[i] ?? "").length + 4)));

const bold = (row) =>
  row.map((cell) => (cell === null ? null : { ...xlsxCell(cell), fontWeight: "bold" }));

const LINE_POINTS = 15;
const MOST_LINES = 12;

/** Not every spreadsheet makes a row as high as its wrapped text. */
function wrapped(cells, widths) {
  const lines = cells.map((cell, i) =>
    Math.ceil(String(cell?.value ?? "").length / (widths[i] - 4))
  );
  const height = LINE_POINTS * Math.min(MOST_LINES, Math.max(1, ...lines));
  return cells.map(
    (cell) => cell && { ...cell, wrap: true, alignVertical: "top", height }
  );
}

function sheetOf({ columns, rows, about = [], hasTotal }) {
  const [title, ...lines] = about;
  const head = [
    ...(title ? [bold([title]), ...lines.map((line) => [xlsxCell(line)]), [null]] : []),
    bold(columns),
  ];
  const last = hasTotal ? rows.length - 1 : null;
  const sample = [columns, ...rows.slice(0, 100), ...rows.slice(-2)];
  const widths = columns.map((_, i) => columnWidth(sample, i));
  return {
    // A long heading would leave no room on the screen for the rows.
    stickyRowsCount: head.length < 10 ? head.length : 0,
    orientation: columns.length > 4 ? "landscape" : undefined,
    columns: widths.map((width) => ({ width })),
    data: [
      ...head,
      ...rows.map((row, i) =>
        wrapped(i === last ? bold(row) : row.map(xlsxCell), widths)
      ),
    ],
  };
}

export async function xlsxBlob(tables) {
  const { default: writeExcelFile } = await import("write-excel-file/universal");
  const names = sheetNames(tables.map(({ title }) => title));
  const sheets = tables.map((table, n) => ({ sheet: names[n], ...sheetOf(table) }));
  return writeExcelFile(sheets, { fontFamily: "Calibri", fontSize: 11 }).toBlob();
}

export function save(blob, title, { start, end }, extension) {
  const name = [...title.toLowerCase().replace(/[\s/\\:*?"<>|.,]+/g, "-")]
    .slice(0, 100)
    .join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = `${name}_${start}_${end}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
