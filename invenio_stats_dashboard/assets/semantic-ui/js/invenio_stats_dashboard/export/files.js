// A table is { title, columns, rows }, with strings, numbers and nulls in its cells.

const MAX_SHEET_NAME = 31;

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  // A spreadsheet would run text that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
}

export const toCsv = ({ columns, rows }) =>
  [columns, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");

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
  Math.min(60, Math.max(12, ...rows.map((row) => String(row[i] ?? "").length + 4)));

export async function xlsxBlob(tables) {
  const { default: writeExcelFile } = await import("write-excel-file/universal");
  const names = sheetNames(tables.map(({ title }) => title));
  const sheets = tables.map(({ columns, rows }, n) => ({
    sheet: names[n],
    stickyRowsCount: 1,
    columns: columns.map((_, i) => ({
      width: columnWidth([columns, ...rows.slice(0, 100)], i),
    })),
    data: [
      columns.map((name) => ({ ...xlsxCell(name), fontWeight: "bold" })),
      ...rows.map((row) => row.map(xlsxCell)),
    ],
  }));
  return writeExcelFile(sheets).toBlob();
}

export function save(blob, title, { start, end }, extension) {
  const name = title.toLowerCase().replace(/[\s/\\:*?"<>|.,]+/g, "-");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = `${name}_${start}_${end}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
