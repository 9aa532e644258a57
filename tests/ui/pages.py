"""Reading what a page hands to the dashboard's script."""

import json

from lxml import html


def dashboards(response):
    assert response.status_code == 200, response.status
    found = html.fromstring(response.text).xpath("//@data-stats-dashboard")
    return [json.loads(text) for text in found]


def links(response):
    """The text of each link, by its address."""
    anchors = html.fromstring(response.text).xpath("//a[@href]")
    return {a.get("href"): a.text_content().strip() for a in anchors}


def as_global_page(site, source):
    """Serve this template's source at /stats for a while."""
    templates = site.app.config["STATS_DASHBOARD_TEMPLATES"]
    page = site.app.jinja_env.from_string(source)
    return site.settings(STATS_DASHBOARD_TEMPLATES=templates | {"global": page})
