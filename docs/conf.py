"""Builds the manual: `sphinx-build -W docs docs/_build/html`. It needs no server."""

from importlib.metadata import version as installed_version

project = "invenio-stats-dashboard"
version = release = installed_version(project)

extensions = ["myst_parser"]
exclude_patterns = ["_build", "examples"]
# Anchors as a repository's viewer makes them, so that one link works in both.
myst_heading_anchors = 4
# Quotes and dashes are typed as they are meant, and options begin with two hyphens.
smartquotes = False

html_theme = "alabaster"
html_title = project
html_static_path = ["_static"]
html_show_copyright = False
html_theme_options = {
    "description": "Statistics for InvenioRDM",
    "font_family": "system-ui, sans-serif",
    "font_size": "16px",
    "page_width": "1200px",
    "sidebar_width": "260px",
}
