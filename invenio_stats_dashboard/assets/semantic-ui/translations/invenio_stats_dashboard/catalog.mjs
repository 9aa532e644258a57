// `extract` writes translations.pot from the sources. `compile` writes each language's
// translations.json from its messages.po.

import { gettextToI18next, i18nextToPot } from "i18next-conv";
import { Parser } from "i18next-scanner";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const HERE = dirname(fileURLToPath(import.meta.url));
const SOURCES = join(HERE, "../../js");
const MESSAGES = join(HERE, "messages");
// The host's i18next marks a plural with "_plural".
const OPTIONS = { compatibilityJSON: "v3", keyseparator: "\u0000", noDate: true };

/** Every key that the sources translate. */
export function sourceMessages() {
  const parser = new Parser({
    keySeparator: false,
    nsSeparator: false,
    defaultValue: "",
  });
  readdirSync(SOURCES, { recursive: true })
    .filter((name) => /(?<!\.test)\.jsx?$/.test(name))
    .sort()
    .forEach((name) =>
      parser.parseFuncFromString(readFileSync(join(SOURCES, name), "utf8"))
    );
  return parser.get().en.translation;
}

export const compiled = (language) =>
  gettextToI18next(
    language,
    readFileSync(join(MESSAGES, language, "messages.po")),
    OPTIONS
  );

const commands = {
  async extract() {
    const pot = await i18nextToPot("en", JSON.stringify(sourceMessages()), {
      ...OPTIONS,
      project: "invenio-stats-dashboard",
    });
    writeFileSync(join(HERE, "translations.pot"), `${pot}\n`);
  },
  async compile() {
    const folders = readdirSync(MESSAGES, { withFileTypes: true });
    for (const { name } of folders.filter((entry) => entry.isDirectory())) {
      const messages = JSON.stringify(JSON.parse(await compiled(name)), null, 2);
      writeFileSync(join(MESSAGES, name, "translations.json"), `${messages}\n`);
    }
  },
};

commands[process.argv[2]]?.();
