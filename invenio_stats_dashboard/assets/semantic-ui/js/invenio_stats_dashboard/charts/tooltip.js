function element(className, text = "") {
  const node = document.createElement("div");
  node.className = className;
  node.textContent = text;
  return node;
}

/**
 * A tooltip from `describe(params)`, which gives { title, note, hint, rows }. It is built from
 * text nodes, since ECharts would read a string as HTML.
 */
export function tooltip(trigger, describe) {
  const formatter = (params) => {
    const { title, note, hint, rows } = describe(params);
    const box = element("stats-tooltip");
    box.append(element("stats-tooltip-title", title));
    rows.forEach(({ color, label, value }) => {
      const row = element("stats-tooltip-row");
      const swatch = element("stats-swatch");
      swatch.style.background = color;
      row.append(swatch, element("", label), element("stats-tooltip-value", value));
      box.append(row);
    });
    [note, hint].forEach((text) => text && box.append(element("stats-note", text)));
    return box;
  };
  return { trigger, confine: true, borderColor: "#d4d8dd", formatter };
}
