import de from "./de/translations.json";

export const translations = {
  de: { translation: de },
};
