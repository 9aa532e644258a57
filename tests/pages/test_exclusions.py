"""An administrator previews, applies and undoes exclusions on the administration page."""

from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from kombu.exceptions import OperationalError
from lxml import html
from opensearchpy import ConnectionError as SearchIsAway

from invenio_stats_dashboard.proxies import current_exclusion_service as service
from invenio_stats_dashboard.tasks import aggregate_community_record_stats as task

PAGE = "/administration/statistics"
PREVIEW = f"{PAGE}/exclusion"
DAY = "2025-03-10"
BRAZIL = {"field": "country", "value": "Brazil", "start_date": DAY, "end_date": DAY}
MARKUP = '"><script>alert(1)</script>'
SUSPICIOUS = {
    "visitor": {"hits": 6, "share": 0.25},
    "record": {"hits": 10, "share": 0.5},
    "wave": {"visitors": 5, "factor": 5},
}


@pytest.fixture(scope="module")
def world(module_site):
    """On `DAY`: one visitor's 6 views in 6 hours, and 10 visitors' views from Brazil."""
    site = module_site
    site.record = record = site.deposit()
    linked = {"referrer": "https://search.example.org/"}
    eager = [
        site.plain_view(record, f"{DAY} 1{hour}:00", visitor_id="eager", **linked)
        for hour in range(6)
    ]
    wave = [site.plain_view(record, f"{DAY} 09:00", country="BR") for _ in range(10)]
    first = site.plain_view(record, "2025-03-01 12:00")
    site.store([first, *eager, *wave], at="2025-03-11")
    with site.settings(COMMUNITY_STATS_SUSPICIOUS=SUSPICIOUS):
        site.run()
        site.administrator = site.client("administrator")
        yield site


@pytest.fixture
def site(world):
    """Runs are only noted as queued, so the figures stay as they are."""
    with patch.object(task, "apply_async") as world.queued:
        yield world
    with world.app.app_context():
        for rule in standing(world):
            service.undo_rule(system_identity, rule["id"])


def standing(site):
    with site.app.app_context():
        return [
            rule for rule in service.rules(system_identity) if not rule["undone_at"]
        ]


def texts(response, path):
    found = html.fromstring(response.text).xpath(path)
    return [" ".join(element.text_content().split()) for element in found]


def error(response):
    return response.status_code, *texts(response, "//*[@id='stats-error']")


def exclude(site, **form):
    return site.administrator.post(PREVIEW, data=BRAZIL | {"reason": "Bots"} | form)


def test_each_kind_of_suspicious_day_is_in_plain_words_and_has_a_preview(site):
    page = site.administrator.get(PAGE)
    assert texts(page, "//*[@id='stats-suspicious']//td[2]") == [
        "A visitor",
        f"Record {site.record.id}",
        "A wave of 10 visitors from one country: Brazil (BR)",
        "A wave of 10 visitors without a referring site",
    ]
    links = html.fromstring(page.text).xpath("//*[@id='stats-suspicious']//a/@href")
    assert [
        texts(site.administrator.get(link), "//tbody/tr[2]/*") for link in links
    ] == [
        ["Would be left out", "6", "0"],
        ["Would be left out", "16", "0"],
        ["Would be left out", "10", "0"],
        ["Would be left out, at most", "10", "0"],
    ]
    assert standing(site) == []
    assert "from one country: Brazil" in site.cli("community-stats", "status").stdout


def test_an_exclusion_is_stored_with_its_author_and_queues_a_run(site):
    response = exclude(site, reason=MARKUP)
    assert (response.status_code, site.queued.call_count) == (303, 1)
    (rule,) = standing(site)
    assert (rule["value"], rule["start_date"], rule["end_date"]) == ("BR", DAY, DAY)
    assert rule["by"] == str(site.users["administrator"].id)
    page = site.administrator.get(response.location)
    assert "figures change with it" in texts(page, "//*[@id='stats-done']")[0]
    subject, reason, _ = texts(page, "//*[@id='stats-exclusions']//td")
    assert subject == f"All hits from this country: Brazil (BR) {DAY}"
    assert reason.startswith(f"{MARKUP} administrator")
    assert texts(page, "//*[@id='stats-suspicious']//td[4]")[2].startswith("Excluded")


def test_an_undo_leaves_the_other_rules_about_its_subject(site):
    exclude(site)
    exclude(site, start_date="", end_date="")
    dated, open_ended = sorted(standing(site), key=lambda rule: not rule["end_date"])
    form = {"undo": open_ended["id"], "reason": "Too wide"}
    page = site.administrator.post(PAGE, data=form, follow_redirects=True)
    assert (standing(site), site.queued.call_count) == ([dated], 3)
    assert "Too wide" in texts(page, "//*[@id='stats-undone']")[0]
    again = site.administrator.post(PAGE, data=form)
    assert error(again) == (400, "That exclusion is no longer in force.")


def test_a_broker_that_is_away_fails_nothing(site):
    site.queued.side_effect = OperationalError("refused")
    page = site.administrator.get(exclude(site).location)
    assert "No run could be queued" in texts(page, "//*[@id='stats-done']")[0]
    assert len(standing(site)) == 1


def test_a_search_engine_that_is_away_is_named(site):
    away = SearchIsAway("N/A", "refused", OSError("refused"))
    with patch("invenio_stats_dashboard.events.exclusions.write", side_effect=away):
        code, message = error(exclude(site))
    assert (code, "is away" in message, site.queued.called) == (503, True, False)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"field": "colour"}, "Choose what to exclude."),
        ({"value": " "}, "Enter the id or name"),
        ({"value": "x" * 501}, "at most 500 characters"),
        ({"value": MARKUP}, f"“{MARKUP}” is not a country's"),
        ({"field": "record_id", "value": "nope"}, "no published record “nope”"),
        ({"field": "referrer", "value": "a b"}, "“a b” is not the host name"),
        ({"field": "visitor_id", "value": "a\tb"}, "is not a visitor's id"),
        ({"end_date": "2025-02-30"}, "“2025-02-30” is not a day"),
        ({"end_date": "2025-03-09"}, "The first day is after the last day."),
    ],
)
def test_bad_input_is_explained_and_stores_nothing(site, form, message):
    preview = site.administrator.get(PREVIEW, query_string=BRAZIL | form)
    for response in (preview, exclude(site, **form)):
        code, text = error(response)
        assert (code, message in text, MARKUP in response.text) == (400, True, False)
    assert standing(site) == []


def test_an_exclusion_needs_a_reason(site):
    code, text = error(exclude(site, reason=" "))
    assert (code, text.startswith("Give a reason"), standing(site)) == (400, True, [])


def test_a_change_needs_the_forms_token(site):
    expired = (400, "The form has expired. Please try again.")
    with site.settings(WTF_CSRF_ENABLED=True):
        refused = exclude(site)
        assert (error(refused), standing(site)) == (expired, [])
        (token,) = html.fromstring(refused.text).xpath("//main//*[@name='csrf_token']")
        assert exclude(site, csrf_token=token.value).status_code == 303
        form = {"undo": standing(site)[0]["id"]}
        assert error(site.administrator.post(PAGE, data=form)) == expired
    assert len(standing(site)) == 1


@pytest.mark.parametrize("user", [None, "curator"])
def test_only_administrators_preview_apply_or_undo(site, user):
    exclude(site)
    (rule,) = standing(site)
    client = site.client(user)
    responses = (
        client.get(PREVIEW, query_string=BRAZIL),
        client.post(PREVIEW, data=BRAZIL | {"value": "DE", "reason": "None"}),
        client.post(PAGE, data={"undo": rule["id"]}),
    )
    assert {response.status_code for response in responses} <= {302, 403}
    assert standing(site) == [rule]


def test_the_panels_permission_is_not_enough(site):
    allowed = "invenio_stats_dashboard.views.administration.is_allowed"
    with patch(allowed, return_value=False):
        assert exclude(site).status_code == 403
