import i18n from "i18next";
import LanguageDetector from "i18next-browser-languagedetector";
import { translations } from "./messages";

export const i18next = i18n.createInstance();

i18next.use(LanguageDetector).init({
  resources: translations,
  fallbackLng: "en",
  returnEmptyString: false,
  keySeparator: false,
  nsSeparator: false,
  detection: { order: ["htmlTag"], caches: [] },
  // React escapes what it draws, and a record's title must never be read as a template.
  interpolation: { escapeValue: false, skipOnVariables: true },
});
