"""Subscribing, and what then reaches a real SMTP server. `world` is counted by hand."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from threading import Barrier
from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from invenio_accounts.models import User
from invenio_accounts.proxies import current_datastore
from invenio_communities.generators import CommunityRoleNeed
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_records_resources.services.errors import PermissionDeniedError

from invenio_stats_dashboard.errors import InvalidInputError
from invenio_stats_dashboard.services import subscriptions as service
from invenio_stats_dashboard.subscriptions import store
from tests.support.relay import relayed
from tests.ui.pages import dashboards

from .post_office import HANG_UP, closed_port, post_office
from .using import ROUTE, page, send, subscribe, tables, text, workbook

AWKWARD = '=1+1, "中文" <img src=x onerror=alert(1)> %(a)s {{ 7*7 }}'
SECRET = "Secret plans"


@pytest.fixture(scope="module")
def world(module_site):
    site = module_site
    site.physics = physics = site.community("physics", at="2025-01-01")
    site.index_events()
    files = {"report.pdf": 1000, "table.csv": 500}
    site.glaciers = glaciers = site.deposit(
        [physics], title="Glacier survey", files=files, at="2025-01-10"
    )
    site.download(glaciers, "table.csv", times=2, at="2025-02-10")
    site.view(glaciers, times=4, country="DE", at="2025-02-28 23:59:59")
    site.view(glaciers, times=3, country="DE", at="2025-03-01 00:00:00")
    other = {"owner": "second-depositor", "at": "2025-03-05"}
    awkward = site.deposit([physics], title=AWKWARD, files={"a.png": 2000}, **other)
    site.view(site.deposit(title="Volcano code", **other), times=7)
    site.view(awkward, times=2, country="BR")
    site.view(site.deposit([physics], title=SECRET, restricted=True))
    site.download(glaciers, "report.pdf", country="DE", at="2025-03-31 23:59:59")
    site.view(glaciers, at="2025-04-01 00:00:00")
    site.index_events(at="2025-04-01 00:25")
    site.aggregate()
    with post_office(site.app) as site.office:
        yield site


@pytest.fixture
def site(world):
    yield world
    world.office.clear()
    with world.app.app_context():
        for subscription in store.read_all():
            store.remove(subscription.id)


@pytest.fixture
def office(site):
    return site.office


@contextmanager
def changed_user(site, name, **values):
    def change(values):
        with site.app.app_context():
            user = db.session.get(User, site.users[name].id)
            before = {key: getattr(user, key) for key in values}
            db.session.execute(db.update(User).filter_by(id=user.id).values(values))
            db.session.commit()
            return before

    before = change(values)
    try:
        yield
    finally:
        change(before)


def edit_community(site, id_, change):
    with site.app.app_context():
        communities = current_communities.service
        data = communities.read(system_identity, id_).data
        change(data)
        communities.update(system_identity, id_, data)


def leave_link(mail):
    return mail["List-Unsubscribe"].strip("<>")


def test_a_communitys_month(site, office):
    subscribe(site, "outsider", community_id="physics")
    assert send(site, "2025-03-31 23:59") == {}
    assert send(site) == {"sent": 1}
    assert send(site, "2025-04-30 23:59") == {}
    assert send(site, "2025-05-01") == {"waiting": 1}
    (mail,) = office.mails
    assert (mail["To"], mail["From"], mail["Subject"]) == (
        "outsider@example.org",
        "repository@example.org",
        "Physics: statistics for March 2025",
    )
    assert tables(mail) == [
        [
            ["Figure", "March 2025", "February 2025", "Change"],
            ["Views", "6", "4", "+50%"],
            ["Downloads", "1", "2", "−50%"],
            ["Downloaded volume", "1 kB", "1 kB", "0%"],
            ["New records", "2", "0", "–"],
            ["Records", "3", "1", "+200%"],
            ["Deposited volume", "3.5 kB", "1.5 kB", "+133%"],
        ],
        [["Record", "Views"], ["Glacier survey", "3"], [AWKWARD, "2"]],
        [["Record", "Downloads"], ["Glacier survey", "1"]],
    ]
    assert not page(mail).xpath("//img")
    dashboard = (
        f"http://localhost/communities/{site.physics}/stats"
        "?from=2025-03-01&to=2025-03-31&per=day&compare=previous"
    )
    for link in (dashboard, f"http://localhost/records/{site.glaciers.id}"):
        assert link in page(mail).xpath("//@href") and f"{link}\n" in text(mail)
    assert site.client().get(dashboard, follow_redirects=True).status_code == 200
    for line in ("Views: 6 (February 2025: 4; +50%)", f"2. {AWKWARD}"):
        assert line in text(mail).splitlines()

    book = workbook(mail)
    assert list(book["Figures"].values)[1:4] == [
        ("Views", 6, 4),
        ("Downloads", 1, 2),
        ("Downloaded volume (bytes)", 1000, 1000),
    ]
    days = list(book["Days"].values)[1:]
    assert (len(days), days[0], days[-1]) == (
        31,
        (datetime(2025, 3, 1), 3, 0, 0, 0, 1, 1500),
        (datetime(2025, 3, 31), 0, 1, 1000, 0, 3, 3500),
    )
    titles = book["Most viewed works"]["A"][1:]
    assert [(c.value, c.data_type) for c in titles] == [
        ("Glacier survey", "s"),
        (AWKWARD, "s"),
    ]
    assert list(book["Countries"].values)[1:] == [
        ("Germany", "DE", 3, 1),
        ("Brazil", "BR", 2, 0),
        ("Unknown", None, 1, 0),
    ]


def test_the_sites_quarter_and_ones_own_records(site, office):
    subscribe(site, "depositor", "quarterly")
    subscribe(site, "depositor", owner="me")
    with site.settings(COMMUNITY_STATS_SUBSCRIPTIONS_TOP_RECORDS=2):
        assert send(site) == {"sent": 2}
    whole, own = office.mails
    assert tables(whole)[0][:2] == [
        ["Figure", "Q1 2025", "Q4 2024", "Change"],
        ["Views", "17", "0", "–"],
    ]
    assert sorted(tables(whole)[1][1:]) == [
        ["Glacier survey", "7"],
        ["Volcano code", "7"],
    ]
    assert "http://localhost/stats?from=2025-01-01&to=2025-03-31" in text(whole)
    assert own["Subject"] == "Your records: statistics for March 2025"
    assert tables(own)[0][1] == ["Views", "4", "4", "0%"]
    assert tables(own)[1][1:] == [["Glacier survey", "3"], [SECRET, "1"]]
    assert "http://localhost/me/stats?from=2025-03-01" in text(own)


def test_each_mail_is_in_its_readers_language(site, office):
    for user in ("depositor", "curator", "outsider"):
        subscribe(site, user, community_id="physics")
    with (
        site.speaking_german(),
        changed_user(site, "depositor", _preferences={"locale": "de"}),
        changed_user(site, "outsider", _preferences={"locale": "dropped"}),
    ):
        assert send(site) == {"sent": 3}
    german, *english = office.mails
    assert german["Subject"] == "Physics: Statistik für März 2025"
    assert "Aufrufe: 6 (Februar 2025: 4; +50\xa0%)" in text(german)
    assert tables(german)[1][0] == ["Eintrag", "Aufrufe"]
    assert workbook(german)["Länder"]["A2"].value == "Deutschland"
    assert [tables(mail)[1][0] for mail in english] == [["Record", "Views"]] * 2


def test_a_communitys_title_stays_text(site, office):
    community = site.community("odd")
    titles = [
        "Line\r\nBcc: other@example.org <b>&",
        "=?utf-8?q?x=0ABcc:_other@example.org?= " + "and so on " * 9 + "end",
        "Ökologie " + "海" * 140,
        '"' * 250,
    ]
    for title in titles:
        edit_community(
            site, community, lambda d, t=title: d["metadata"].update(title=t)
        )
        with site.app.app_context():
            stored = current_communities.service.read(system_identity, community).data
        shown = " ".join(stored["metadata"]["title"].split())
        shown = shown if len(shown) <= 150 else f"{shown[:149]}…"
        subscribe(site, "outsider", community_id="odd")
        assert send(site) == {"sent": 1}
        mail = office.mails[-1]
        assert mail["Subject"] == f"{shown}: statistics for March 2025"
        assert (mail["Bcc"], office.envelopes[-1].rcpt_tos) == (None, [mail["To"]])
        assert page(mail).findtext(".//h1").strip() == shown
        site.client().post(leave_link(mail))


def test_one_click_ends_it_and_a_scanners_visit_does_not(site, office):
    subscribe(site, "outsider", community_id="physics")
    subscribe(site, "outsider")
    send(site)
    mail, reader, scanner = office.mails[0], site.client("outsider"), site.client()
    link = leave_link(mail)
    assert f"\r\nList-Unsubscribe: <{link}>\r\n".encode() in office.envelopes[0].content
    assert mail["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    assert link in text(mail) and link in page(mail).xpath("//@href")

    def frequencies():
        routes = f"{ROUTE}?community_id=physics", ROUTE
        return [reader.get(route).json["frequency"] for route in routes]

    assert scanner.head(link).status_code == 200
    assert "Physics" in scanner.get(link).text
    path = link.partition("?")[0]
    for wrong in (path[:-3], path.rpartition(".")[0], "/stats/unsubscribe/é"):
        refusal = scanner.post(wrong)
        assert refusal.status_code == 404 and "no longer valid" in refusal.text
    assert frequencies() == ["monthly", "monthly"]

    rotated = {"SECRET_KEY": "new", "SECRET_KEY_FALLBACKS": ["test-secret-key"]}
    for settings in (rotated | {"WTF_CSRF_ENABLED": True}, {}):
        with site.settings(COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED=False, **settings):
            done = site.client().post(link, data={"List-Unsubscribe": "One-Click"})
        assert done.status_code == 200 and "You are unsubscribed" in done.text
        assert frequencies() == [None, "monthly"]


def test_a_change_or_a_new_start_never_repeats_a_period(site, office):
    assert subscribe(site, "outsider", "quarterly") == {
        "frequency": "quarterly",
        "next": {"start": "2025-01-01", "end": "2025-03-31"},
        "email": "outsider@example.org",
        "paused": False,
    }
    assert send(site) == {"sent": 1}
    changed = subscribe(site, "outsider", at="2025-04-01 11:00")
    assert changed["next"] == {"start": "2025-04-01", "end": "2025-04-30"}
    assert send(site, "2025-04-01 12:00") == {}
    assert site.client("outsider").delete(ROUTE).json["frequency"] is None
    subscribe(site, "outsider", at="2025-04-01 13:00")
    assert send(site, "2025-04-01 14:00") == {}


def test_two_workers_send_one_mail(site, office):
    subscribe(site, "outsider")
    site.clock.set("2025-04-01 10:00")
    both_ready, compose = Barrier(2, timeout=60), service.compose

    def in_step(*arguments):
        message = compose(*arguments)
        both_ready.wait()
        return message

    with patch.object(service, "compose", in_step), ThreadPoolExecutor(2) as workers:
        reports = list(workers.map(lambda _: send(site, None), range(2)))
    assert sorted(reports, key=len) == [{}, {"sent": 1}]
    assert office.recipients == ["outsider"]


@pytest.mark.parametrize(
    ("command", "reply", "first", "next_hour", "next_day"),
    [
        ("RCPT", "450 Greylisted", {"failed": 1}, {"sent": 1}, {}),
        ("RCPT", HANG_UP, {"failed": 1}, {"sent": 1}, {}),
        ("RCPT", "550 No such mailbox", {"failed": 1}, {}, {"sent": 1}),
        ("BEFORE-DATA", HANG_UP, {"failed": 1}, {"sent": 1}, {}),
        ("DATA", "451 Try later", {"failed": 1}, {"sent": 1}, {}),
        ("DATA", HANG_UP, {"unconfirmed": 1}, {}, {}),
    ],
)
def test_after_a_fault_everyone_has_one_mail(
    site, office, command, reply, first, next_hour, next_day
):
    subscribe(site, "depositor")
    subscribe(site, "outsider")
    office.faults = {(command, "depositor"): reply, ("QUIT",): HANG_UP}
    assert send(site) == first | {"sent": 1}
    assert send(site, "2025-04-01 11:00") == next_hour
    assert send(site, "2025-04-02 00:10") == next_day
    assert office.recipients == ["depositor", "outsider"]


def test_a_server_that_is_down_and_a_broken_template_only_delay(site, office):
    subscribe(site, "outsider")
    with closed_port() as port, patch.object(site.app.extensions["mail"], "port", port):
        assert send(site) == {"failed": 1}
    with site.settings(STATS_DASHBOARD_SUBSCRIPTION_TEMPLATES={"text": "none.txt"}):
        assert send(site) == {"failed": 1}
    office.faults = {("QUIT",): HANG_UP}
    assert [send(site), send(site)] == [{"sent": 1}, {}]
    assert office.recipients == ["outsider"]


def test_permissions_are_those_of_the_day_of_sending(site, office):
    ids = {slug: site.community(slug) for slug in ("closed", "hidden", "deleted")}
    for slug in ids:
        subscribe(site, "outsider", community_id=slug)
    subscribe(site, "curator", community_id="closed")
    subscribe(site, "administrator", community_id="deleted")
    edit_community(
        site, ids["closed"], lambda d: d["access"].update(visibility="restricted")
    )
    site.call("configure_community", ids["hidden"], "nobody", "")
    with site.app.app_context():
        current_communities.service.delete_community(system_identity, ids["deleted"])
    assert send(site) == {"sent": 1, "withheld": 4}
    assert office.recipients == ["curator"]
    site.call("configure_community", ids["hidden"], "everyone", "")
    assert send(site) == {}

    outsider = site.client("outsider")
    for slug in ("closed", "deleted", "unknown"):
        body = {"frequency": "monthly"}
        assert (
            outsider.put(f"{ROUTE}?community_id={slug}", json=body).status_code == 403
        )
    assert outsider.delete(f"{ROUTE}?community_id=closed").status_code == 200

    link = leave_link(office.mails[0])
    assert "Closed" in site.client().get(link).text
    site.call("configure_community", ids["closed"], "nobody", "")
    assert "Closed" not in site.client().get(link).text


def test_access_that_lasts_one_login_is_not_enough(site):
    community = site.community("members-only", restricted=True)
    with site.app.app_context():
        identity = site.identity("outsider")
        identity.provides.add(CommunityRoleNeed(community, "reader"))
        with pytest.raises(InvalidInputError, match="only while you are logged in"):
            service.SubscriptionService().subscribe(identity, "monthly", community)


def test_only_an_active_confirmed_account_gets_mail(site, office):
    subscribe(site, "depositor")
    subscribe(site, "outsider")
    with site.app.app_context():
        gone = current_datastore.create_user(
            email="gone@example.org", active=True, confirmed_at=site.clock.now
        )
        db.session.commit()
        identity = service.subscribers.identity_of(gone)
        service.SubscriptionService().subscribe(identity, "monthly")
        with pytest.raises(PermissionDeniedError):
            service.SubscriptionService().send_due(identity)
        db.session.delete(gone)
        db.session.commit()
    with (
        site.settings(SECURITY_LOGIN_WITHOUT_CONFIRMATION=False),
        changed_user(site, "depositor", active=False),
        changed_user(site, "outsider", confirmed_at=None),
    ):
        assert send(site) == {"withheld": 2, "removed": 1}
    assert (office.mails, len(site.documents("stats-community-subscriptions"))) == (
        [],
        2,
    )


def test_what_cannot_be_done_is_refused_with_its_cause(site):
    client, monthly = site.client("outsider"), {"frequency": "monthly"}
    for query, body, cause in [
        ("", {"frequency": "daily"}, "'daily' is not one of monthly, quarterly"),
        ("", {"frequency": ["monthly"]}, "is not one of"),
        ("", ["monthly"], "must be JSON"),
        ("?owner=1", monthly, "only value allowed"),
        ("?owner=me&community_id=physics", monthly, "whole site"),
        ("?community_id=%00", monthly, "community_id"),
    ]:
        refusal = client.put(ROUTE + query, json=body)
        assert refusal.status_code == 400 and cause in refusal.json["message"]
    assert site.client().put(ROUTE, json=monthly).status_code == 401
    assert client.post(ROUTE, data=monthly).status_code == 405
    with site.app.app_context(), relayed(site) as relay:
        relay.is_cut = True
        assert client.put(ROUTE, json=monthly).status_code == 503
    assert client.get(ROUTE).json["frequency"] is None


def test_the_switches(site):
    subscribe(site, "outsider")
    client = site.client("outsider")
    with site.settings(COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED=False):
        assert client.get(ROUTE).json["paused"]
    with site.settings(COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED=False):
        assert dashboards(client.get("/stats"))[0]["subscriptionUrl"] is None
        assert client.put(ROUTE, json={"frequency": "monthly"}).status_code == 400
        assert send(site) == {}
    with site.settings(COMMUNITY_STATS_ENABLED=False):
        assert send(site) == {}
    assert send(site) == {"sent": 1}
    task = site.app.config["CELERY_BEAT_SCHEDULE"]["stats-send-summaries"]["task"]
    assert task in site.app.extensions["invenio-celery"].celery.tasks


def test_which_dashboards_offer_what(site):
    def offers(path, user="depositor"):
        (found,) = dashboards(site.client(user).get(path))
        return found["subscriptionUrl"], bool(found["counterUrl"])

    assert offers("/stats", None) == (None, True)
    assert offers("/stats") == (f"{ROUTE}?community_id=global", True)
    assert offers("/communities/physics/stats") == (
        f"{ROUTE}?community_id={site.physics}",
        True,
    )
    assert offers("/me/stats") == (f"{ROUTE}?community_id=global&owner=me", False)
    assert offers(f"/records/{site.glaciers.id}/stats") == (None, False)
