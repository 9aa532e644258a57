"""A token opens one community's statistics, and nothing more."""

import hashlib
import json
import zipfile
from io import BytesIO

import pytest

from invenio_stats_dashboard.settings import dimensions

from ..explore.asking import get
from ..ui.pages import dashboards

LINKS = "/stats/guest-links?community_id=physics"
PAGE = "/communities/physics/stats"
SECRETS = ("Secret", "secret-name", "embargoed-name", "Hidden")


def make(site, path=LINKS, **body):
    response = site.client("curator").put(path, json={"label": "A funder", **body})
    assert response.status_code == 200, response.text
    return response.json["token"], response.json["links"]


@pytest.fixture(scope="module")
def token(world):
    return make(world.site)[0]


def asked(site, token, kind="aggregate", user=None, **params):
    params = {"community_id": "physics", "period": "all", **params}
    return get(site, kind, user, {"X-Guest-Token": token}, **params)


def test_only_managers_make_links_and_only_hashes_are_kept(world, token):
    site = world.site
    for user, path, status in (
        (None, LINKS, 401),
        ("outsider", LINKS, 403),
        ("curator", "/stats/guest-links?community_id=global", 403),
        ("curator", "/stats/guest-links", 403),
    ):
        for method in ("GET", "PUT", "DELETE"):
            answer = site.client(user).open(path, method=method, json={"label": "a"})
            assert answer.status_code == status
    for body, cause in (
        ({"label": " "}, "Give a text"),
        ({"expires": "2025-02-28"}, "past"),
    ):
        response = site.client("curator").put(LINKS, json={"label": "a", **body})
        assert response.status_code == 400 and cause in response.json["message"]
    kept = json.dumps(site.documents("stats-community-state"))
    assert (
        len(token) >= 43 and token not in kept + site.client("curator").get(LINKS).text
    )
    assert hashlib.sha256(token.encode()).hexdigest() in kept


def test_a_guest_reads_the_hidden_dashboard_and_its_files(world, token):
    site = world.site
    assert get(site, "aggregate", community_id="physics").status_code == 403
    assert asked(site, token).json["results"]["unique_views"] == 4
    in_address = get(
        site,
        "breakdown",
        community_id="physics",
        period="all",
        token=token,
        format="csv",
    )
    assert "Ice <cores>" in in_address.text and token not in in_address.text
    assert "session=" not in str(in_address.headers.getlist("Set-Cookie"))
    query = {"community_id": "physics", "begin_date": "2025-01", "token": token}
    report = site.api("GET", "/stats/counter/ir", query_string=query, buffered=True)
    assert "Ice <cores>" in report.text
    assert not [text for text in (*SECRETS, token) if text in report.text]
    for path in (PAGE, f"{PAGE}/embed"):
        page = site.client("curator").get(path, query_string={"token": token})
        assert page.headers["Referrer-Policy"] == "no-referrer"
        assert page.headers["Cache-Control"] == "no-store"
        (settings,) = dashboards(page)
        assert "review" not in [tab["name"] for tab in settings["layout"]["tabs"]]
        assert not any(map(settings.get, ("notesUrl", "subscriptionUrl", "share")))
        assert not settings["api"]["authenticated"] and not settings["api"]["version"]


def _text(response):
    if not response.data.startswith(b"PK"):
        return response.text
    with zipfile.ZipFile(BytesIO(response.data)) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def test_a_token_reaches_nothing_else_by_any_grouping_or_format(world, token):
    site, secret = world.site, world.secret
    with site.app.app_context():
        names = list(dimensions())
    unwanted = (*SECRETS, secret.id, secret.parent, world.hidden)
    metrics = "unique_downloads,records"
    formats = ["json", "xml", "csv", "xlsx"]
    for number, by in enumerate(names):
        for format_ in formats if by in ("pid", "file") else [formats[number % 4]]:
            # Even a logged-in owner asks as the guest.
            response = asked(
                site,
                token,
                "breakdown",
                "depositor",
                by=by,
                metrics=metrics,
                format=format_,
            )
            assert response.status_code == (
                403 if by in ("owner", "accessor") else 200
            ), by
            assert not [text for text in unwanted if text in _text(response)], by


def test_nor_by_any_filter_or_route(world, token):
    site, secret = world.site, world.secret
    owner = site.users["depositor"].id
    for params in (
        {"community_id": "hidden"},
        {"community": "hidden"},
        {"community_id": "global", "community": world.hidden},
        {"q": f"parent.communities.ids:{world.hidden}"},
        {"owner": owner},
        {"owner": "me"},
        {"accessor": owner},
        *(
            {"metrics": name}
            for name in ("submissions", "accepted", "declined", "waiting")
        ),
        {"metrics": "review_days", "format": "csv"},
    ):
        assert asked(site, token, user="curator", **params).status_code == 403, params
    assert asked(site, token, "breakdown", sort="waiting").status_code == 403
    for params in (
        {"pid": secret.id},
        {"parent": secret.parent},
        {"q": "Secret"},
        {"subjects": "Secret topic"},
        {"file": "secret-name.pdf"},
        {"file": "embargoed-name.pdf"},
    ):
        assert asked(site, token, **params).json["results"]["unique_downloads"] == 0, (
            params
        )

    def post(stat, **params):
        body = {"a": {"stat": stat, "params": params}}
        return site.api("POST", "/stats", json=body, headers={"X-Guest-Token": token})

    series = post("community-stats", community_id="physics")
    assert series.status_code == 200 and "Secret" not in series.text
    assert post("community-stats", community_id="hidden").status_code == 403
    assert (
        post(
            "community-explore-aggregate", community_id="physics", metrics="waiting"
        ).status_code
        == 403
    )
    guest = {"headers": {"X-Guest-Token": token}, "buffered": True}
    for path in (
        "/stats/badge.svg?community_id=physics",
        "/stats/counter/pr?community_id=hidden&begin_date=2025-01",
        "/stats/sushi/r51/reports/pr?customer_id=physics&begin_date=2025-01&end_date=2025-01",
        f"/records/{secret.id}?",
        "/communities/hidden?",
    ):
        assert site.api("GET", f"{path}&token={token}", **guest).status_code == 403, (
            path
        )
    for path in ("/communities/hidden/stats", f"/records/{secret.id}/stats"):
        for end in ("", "/embed"):
            page = site.client().get(f"{path}{end}?token={token}")
            assert page.status_code in (302, 403) and "Secret" not in page.text
    assert site.client().put(f"{LINKS}&token={token}", json={}).status_code == 401


def test_a_link_is_dead_at_once_when_it_is_revoked_or_has_expired(world):
    site, now = world.site, world.site.clock.now
    lasting, _ = make(site)
    brief, _ = make(site, expires="2025-03-01")

    def works(token):
        page = site.client().get(f"{PAGE}?token={token}").status_code
        assert page == asked(site, token).status_code
        return page == 200

    assert works(lasting) and works(brief) and not works("wrong") and not works("")
    listed = site.client("curator").get(LINKS).json["links"]
    link = next(
        own
        for own in listed
        if own["id"] == hashlib.sha256(lasting.encode()).hexdigest()
    )
    other = "/stats/guest-links?community_id=hidden"
    site.client("curator").delete(f"{other}&id={link['id']}")
    assert works(lasting)
    sharing = site.app.config["STATS_DASHBOARD_SHARING"] | {"guest_links": False}
    with site.settings(STATS_DASHBOARD_SHARING=sharing):
        assert not works(lasting)
    site.client("curator").delete(f"{LINKS}&id={link['id']}")
    assert not works(lasting)
    try:
        site.clock.set("2025-03-01 23:59:59")
        assert works(brief)
        site.clock.set("2025-03-02 00:00:00")
        assert not works(brief)
    finally:
        site.clock.set(now)
