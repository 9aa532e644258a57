"""One small world for all the tests in this folder, which only read it.

It is 10 April 2025. Every expected figure can be counted from the lists below.
"""

from types import SimpleNamespace

import pytest

from ..asking import give_doi, refresh_records

ORCID = "0000-0002-1825-0097"
ODD_TITLE = '=1+1, "quoted"; 冰川 é <script>alert(1)</script>'
ODD_TEXTS = ["=1+1", "+1", "-1", "@a", "two\nlines", "a;b", "<r>&x</r>", "{=1}", "007"]


def deposits(site):
    w = SimpleNamespace(site=site)
    w.alpha, w.beta = site.community("alpha"), site.community("beta")
    w.v1 = site.deposit(
        [w.alpha],
        at="2025-03-01 10:00",
        title="Ice cores",
        files={"a.pdf": 1000, "b.csv": 30},
        subjects=["subject-1", "Ökologie"],
        orcid=ORCID,
        affiliations=["org-1"],
        funders=["funder-1"],
    )
    w.v2 = site.new_version(w.v1, at="2025-03-02 10:00", title="Ice cores, revised")
    w.odd = site.deposit(
        [w.alpha, w.beta],
        at="2025-03-03 10:00",
        owner="second-depositor",
        title=ODD_TITLE,
        resource_type="image",
        publication_date="2019-05",
        files={"c.png": 7},
        subjects=["subject-1"],
        formats=ODD_TEXTS,
    )
    site.remove(w.odd, w.alpha, at="2025-04-02 10:00")
    give_doi(site, w.v1, "10.1234/Ice.V1")
    give_doi(site, w.v1, "10.1234/ice", to_parent=True)
    return w


def events(site, w):
    view, download = site.plain_view, site.plain_download
    yield view(w.v1, "2025-03-05 17:30", "reader", country="DE")
    yield view(w.v1, "2025-03-05 17:45", "reader", country="DE")
    yield view(w.v2, "2025-03-05 18:20", "reader", country="DE")
    for time in ("10:00:05", "10:00:25", "10:00:50", "10:02:00"):
        referrer = "https://Search.example/?q=ice"
        yield view(
            w.odd, f"2025-03-07 {time}", "hasty", country="JP", referrer=referrer
        )
    for minute in range(3):
        yield download(
            w.v1, f"2025-03-08 09:0{minute}", "a.pdf", "fetcher", country="BR"
        )
    yield download(w.v1, "2025-03-08 09:10", "b.csv", "fetcher", country="BR")
    for minute in range(4):
        yield download(w.v1, f"2025-04-08 09:0{minute}", "b.csv", is_machine=True)
    yield download(w.odd, "2025-04-09 23:59:59", country="FR")
    yield view(w.v1, "2025-04-09 12:00", is_robot=True)
    yield view(w.v1, "2025-04-09 12:00", via_api=True)


@pytest.fixture(scope="package")
def world(installed_site):
    site = installed_site
    site.reset()
    w = deposits(site)
    site.store(list(events(site, w)), at="2025-04-10 08:00")
    site.aggregate()
    refresh_records(site)
    yield w
    site.clock.release()


@pytest.fixture
def site(world):
    return world.site
