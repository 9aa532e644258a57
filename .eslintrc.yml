root: true
extends:
  - "@inveniosoftware/invenio"
  - "@inveniosoftware/invenio/prettier"
rules:
  # Defaults are default parameters; React has deprecated defaultProps.
  react/require-default-props: "off"
overrides:
  - files: ["*.test.js", "*.test.jsx"]
    globals:
      vi: readonly
