"""The guides' Python, settings, templates and requests work as they are written."""

import html
import json
import re
from functools import partial

import pytest
from flask import Flask, render_template_string

from invenio_stats_dashboard.settings import breakdowns, load_defaults

from .pages import examples, text


@pytest.fixture(scope="module")
def site(module_site):
    return module_site


@pytest.fixture(scope="module", autouse=True)
def community(site):
    return site.community("ocean-science")


@pytest.fixture(scope="module", autouse=True)
def record(site, community):
    return site.deposit([community])


def settings_in(page, name):
    (code,) = (c for c in examples(page, "python") if c.startswith(name))
    found = {}
    exec(code, {}, found)
    return found


def test_the_requests_are_answered(site, record):
    paths = re.findall(r'"\$API(/[^"]*)"', text("questions"))
    statuses = {
        path: site.api(
            "GET", "/stats" + path.replace("$RECORD", record.id), "depositor"
        ).status_code
        for path in paths
    }
    assert len(paths) > 15
    assert {p: s for p, s in statuses.items() if s != 200} == {
        "/aggregate?date=03/04/2026": 400
    }
    body = json.loads(re.search(r"-d '(.*?)'", text("api"), re.S)[1])
    assert len(site.api("POST", "/stats", json=body).json["use"]) == 3


def test_the_layout_and_the_macro_reach_a_page(site):
    with site.settings(**settings_in("customising", "STATS_DASHBOARD_LAYOUT")):
        assert "Files fetched" in site.client().get("/stats").text
    (macro,) = examples("customising", "jinja")
    with site.app.test_request_context():
        site.app.preprocess_request()
        assert '"ocean-science"' in html.unescape(render_template_string(macro))


def test_the_breakdown_is_added_and_the_stock_one_dropped():
    app = Flask(__name__)
    app.config.update(settings_in("customising", "COMMUNITY_STATS_SUBCOUNT_CONFIGS"))
    load_defaults(app)
    fields = {breakdown.event_field for breakdown in breakdowns(app)}
    assert fields & {"formats", "subjects", "journal_title"} == {"formats", "subjects"}


def test_the_python_runs(site):
    found = {}
    for page in ("api", "explore", "existing-site", "extending"):
        (code,) = (c for c in examples(page, "python") if "system_identity" in c)
        with site.app.app_context():
            exec(code, found)
    assert found["file"].name.endswith(".csv")
    assert site.day("record-snapshot-added")["total_records"]["metadata_only"] == 1
    hidden = site.post("community-usage-delta", community_id="ocean-science")
    site.call("configure_community", "ocean-science", "everyone")
    assert hidden.status_code == 403


def test_the_subscriptions_are_made_and_ended(site):
    (code,) = examples("email", "python")
    with site.app.app_context():
        found = {"identity": site.identity("depositor")}
        exec(code, found)
        read = partial(found["subscriptions"].read, found["identity"])
        assert read(own=True)["frequency"] == "monthly"
        assert read(community_id="ocean-science")["frequency"] is None
