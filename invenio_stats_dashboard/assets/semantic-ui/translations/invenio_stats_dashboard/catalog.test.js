// @vitest-environment node

import { compiled, sourceMessages } from "./catalog.mjs";
import german from "./messages/de/translations.json";

const placeholders = (text) => (text.match(/{{(?!count)\w+}}/g) ?? []).sort();

test("German has every message of the sources, with its placeholders", () => {
  expect(Object.keys(german).sort()).toEqual(Object.keys(sourceMessages()).sort());
  for (const [key, text] of Object.entries(german)) {
    expect([key, text !== "", placeholders(text)]).toEqual([
      key,
      true,
      placeholders(key),
    ]);
  }
});

test("the compiled German is that of the catalogue", async () => {
  expect(german).toEqual(JSON.parse(await compiled("de")));
});
