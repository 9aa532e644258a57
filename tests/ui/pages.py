"""Reading what a page hands to the dashboard's script."""

import json
import re
import subprocess
from importlib.resources import files

from lxml import html

SCRIPTS = (
    files("invenio_stats_dashboard") / "assets/semantic-ui/js/invenio_stats_dashboard"
)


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


def components(expression):
    """Evaluate something of the dashboard's own table, with a stand-in for its imports."""
    source = (SCRIPTS / "components_map.js").read_text()
    script = (
        "const stub = new Proxy(() => {}, { get: () => stub });"
        + re.sub(r"import (.*?) from .*?;", r"const \1 = stub;", source, flags=re.S)
        + f"console.log(JSON.stringify({expression}));"
    )
    node = ["node", "--input-type=module"]
    return json.loads(subprocess.check_output(node, input=script, text=True))
