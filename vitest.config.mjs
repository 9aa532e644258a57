import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const assets = (path) =>
  fileURLToPath(new URL(`invenio_stats_dashboard/assets/semantic-ui/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: {
      // The metrics and dimensions that a page brings along; `python -m dev.reference` writes it.
      "@settings": fileURLToPath(new URL("tests/ui/settings.js", import.meta.url)),
      "@catalog": fileURLToPath(new URL("tests/ui/catalog.json", import.meta.url)),
      "@js/invenio_stats_dashboard": assets("js/invenio_stats_dashboard"),
      "@translations/invenio_stats_dashboard": assets("translations/invenio_stats_dashboard"),
    },
  },
  test: {
    environment: "jsdom",
    globals: true,
    include: ["invenio_stats_dashboard/assets/**/*.test.{js,jsx}"],
    // West of Greenwich, where a UTC day read as a local one shows as the day before.
    env: { TZ: "America/Los_Angeles" },
    testTimeout: 30000,
  },
});
