// The addresses and the code that the Share button gives. Titles are users' texts.

import { filtersOf } from "../data/questions";
import { measure } from "../data/metrics";
import { readChoice, writeChoice } from "../state/view";

const absolute = (path) => new URL(path, window.location.origin).href;

const escaped = (text) =>
  String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** The page's present view at another `path`. No other parameter of the page goes along. */
export function addressOf({ config, view }, path, more = {}) {
  const prefix = config.ordinal > 1 ? `d${config.ordinal}.` : "";
  const choice = readChoice(window.location.search, prefix);
  if (config.share?.isPersonal) {
    Object.assign(choice, {
      show: null,
      filters: { ...view.filters, ...view.fixedFilters },
    });
  }
  const given = Object.entries(more).filter(([, value]) => value);
  const search = new URLSearchParams(
    writeChoice("", { ...choice, widget: null }, prefix)
  );
  given.forEach(([name, value]) => search.set(name, value));
  return absolute([path, String(search)].filter(Boolean).join("?"));
}

export const embedAddress = (dashboard, page, more) =>
  addressOf(dashboard, `${page.replace(/\/$/, "")}/embed`, more);

export const embedCode = (address, title, height) =>
  `<iframe src="${escaped(address)}" title="${escaped(
    title
  )}" width="100%" height="${height}" loading="lazy" style="border: 0"></iframe>`;

export function badgeAddress({ config, scope }, metric, period, language) {
  const what = measure(metric, true);
  const pairs = [
    ...(config.community === "global" ? [] : [["community_id", config.community]]),
    ...Object.entries(filtersOf(scope, what.log)).flatMap(([by, ids]) =>
      ids.map((id) => [by, id])
    ),
    ["metrics", what.explore],
    ...(period === "all" || what.isStock ? [] : [["period", period]]),
    ["ln", language],
  ];
  return absolute(`${config.share.badge}?${new URLSearchParams(pairs)}`);
}

export const badgeMarkdown = (image, link, text) =>
  `[![${text
    .replace(/[\\[\]<>*_`&!|]/g, "\\$&")
    .replace(/\s+/g, " ")}](${image})](${link})`;

export const badgeHtml = (image, link, text) =>
  `<a href="${escaped(link)}"><img src="${escaped(image)}" alt="${escaped(text)}"></a>`;

export const guestAddress = (page, token) =>
  absolute(`${page}?${new URLSearchParams({ token })}`);
