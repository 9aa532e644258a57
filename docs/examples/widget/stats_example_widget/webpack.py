from invenio_assets.webpack import WebpackThemeBundle

bundle = WebpackThemeBundle(
    __name__,
    "assets",
    default="semantic-ui",
    themes={
        "semantic-ui": {
            "entry": {"stats-example-widget": "./js/stats_example_widget/index.js"},
        }
    },
)
