// Okabe and Ito's palette less its yellow, which is too faint on white, and then six of Paul
// Tol's. Both are made to stay distinct under colour blindness. Lines also differ by symbol.
const PALETTE = [
  ...["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"],
  ...["#332288", "#999933", "#882255", "#117733", "#aa4499", "#663333"],
];
/** The most values that a chart tells apart. */
export const MOST_COLORS = 6;
export const SYMBOLS = [
  "circle",
  "rect",
  "triangle",
  "diamond",
  "emptyCircle",
  "emptyRect",
];
/** These stay apart from a site's own colour, which is most often a blue. */
export const IMPORTED = ["#e69f00", "#cc79a7", "#999933", "#d55e00", "#882255"];
export const EARLIER = "#b9c0c8";
export const MUTED = "#8a929b";
export const TEXT = "#4a5159";
export const RULE = "#e8eaed";

/**
 * Gives `colors(by, ids)`. A value keeps its colour for as long as the page is open, unless
 * it meets another that has the same.
 */
export function createColors() {
  const given = new Map();
  return (by, ids) => {
    const own = given.get(by) ?? given.set(by, new Map()).get(by);
    const found = [];
    ids.forEach((id) =>
      found.push(found.includes(own.get(id)) ? undefined : own.get(id))
    );
    const uses = (color) => [...own.values()].filter((other) => other === color).length;
    ids.forEach((id, i) => {
      const free = PALETTE.filter((color) => !found.includes(color));
      found[i] = found[i] ?? free.sort((a, b) => uses(a) - uses(b))[0];
      own.set(id, found[i]);
    });
    return found;
  };
}

const channels = (color) => (color.match(/[\d.]+/g) ?? []).map(Number);

/** A share of an "rgb(…)" colour over white. */
export function tint(color, share) {
  const mixed = channels(color).map((c) => Math.round(255 - (255 - c) * share));
  return `rgb(${mixed.slice(0, 3).join(", ")})`;
}

function standsOutOnWhite(color) {
  const [red, green, blue, alpha = 1] = channels(color);
  const linear = (c) => ((c / 255 + 0.055) / 1.055) ** 2.4;
  const light = 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
  return alpha === 1 && 1.05 / (light + 0.05) >= 3;
}

/** The primary colour of the site or of a themed community, unless it is too pale. */
export function themeAccent(container) {
  const probe = document.createElement("span");
  probe.className = "ui primary button";
  container.appendChild(probe);
  const color = window.getComputedStyle(probe).backgroundColor;
  probe.remove();
  return color.startsWith("rgb") && standsOutOnWhite(color)
    ? color
    : "rgb(0, 114, 178)";
}
