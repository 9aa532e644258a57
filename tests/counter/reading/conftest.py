"""One small world for the tests in this folder, which only read it.

It is 10 June 2025. The comments give what each visit adds to a record's total and unique
investigations, and to its total and unique requests. Nobody came in May.
"""

from types import SimpleNamespace

import pytest

from ...explore.asking import give_doi
from ..reports import CURL, REQUESTS, WGET

ORCID = "0000-0002-1825-0097"
ODD_TITLE = '=1+1, "quoted"\tand\nbroken 冰川 <script>'
#: A tool whose name looks like a host name.
SCRIPT = "pear.php.net/1.10"


def deposits(site):
    w = SimpleNamespace()
    w.alpha = site.community("alpha")
    w.hidden = site.community("hidden", restricted=True)
    site.index_events(at="2025-03-01 09:30")
    w.v1 = site.deposit(
        [w.alpha],
        title="Ice",
        files={"a.pdf": 10, "b.csv": 3},
        orcid=ORCID,
        publisher="Example Press",
        publication_date="2024-05",
    )
    w.v2 = site.new_version(w.v1, title="Ice, revised", publication_date="2025-03-01")
    w.paper = site.deposit(
        title="Paper",
        resource_type="software",
        journal="Polar Letters",
        files={"p.pdf": 5},
        embargo="2030-01-01",
        affiliations=["a", "b", "c", "d"],
    )
    w.photo = site.deposit(title="Photo", resource_type="image", files={"c.png": 7})
    w.secret = site.deposit(title="Secret", files={"s.txt": 1})
    w.gone = site.deposit(title="Withdrawn")
    return w


def visits(site, w):
    def on(time):
        return f"2025-03-10 {time}"

    ann, bob = {"visitor": "ann", "country": "DE"}, {"visitor": "bob", "country": "US"}
    # v1: 4 1 3 1. The first three downloads are one chain, with a gap of 30 seconds.
    site.view(w.v1, at=on("10:00:00"), **ann)
    for time in ("10:01:00", "10:01:20", "10:01:50", "10:02:21"):
        site.download(w.v1, "a.pdf", at=on(time), **ann)
    site.download(w.v1, "b.csv", at=on("10:02:25"), **ann)
    # v2: 1 1 0 0, in the same session.
    site.view(w.v2, at=on("10:05:00"), **ann)
    # v1: 1 1 1 1. A double click across two sessions leaves only the second.
    site.download(w.v1, "a.pdf", at=on("10:59:50"), **bob)
    site.download(w.v1, "a.pdf", at=on("11:00:10"), **bob)
    # v1: 1 1 0 0, in a new session.
    site.view(w.v1, at=on("11:15:00"), **ann)
    # v1, by machine: 1 1 1 1 from Ann's address, and 2 1 2 1.
    site.download(w.v1, "b.csv", at=on("10:20:00"), agent=SCRIPT, **ann)
    cat = {"visitor": "cat", "country": "JP", "agent": CURL}
    for name, time in (
        ("a.pdf", "12:00:00"),
        ("a.pdf", "12:00:15"),
        ("b.csv", "12:00:16"),
    ):
        site.download(w.v1, name, at=on(time), **cat)
    site.view(w.v1, at=on("13:00:00"), agent="Googlebot/2.1")
    # The paper: 2 1 2 1, of which alpha has 1 1 1 1; by machine 1 1 1 1, outside alpha.
    site.download(w.paper, at=on("10:10:00"), visitor="dan")
    site.download(w.paper, at=on("10:15:00"), agent=WGET)
    site.add(w.paper, w.alpha, at=on("10:30:00"))
    site.download(w.paper, at=on("10:40:00"), visitor="dan")
    # The photo: 2 2 1 1. The secret: 2 1 1 1. The withdrawn record: 1 1 0 0.
    site.view(w.photo, at=on("14:00:00"))
    site.download(w.photo)
    site.view(w.secret, visitor="eve")
    site.download(w.secret, visitor="eve")
    site.view(w.gone)
    # April's first and last second. v1: 1 1 0 0; v2, by machine: 1 1 0 0.
    site.view(w.v1, at="2025-04-01 00:00:00")
    site.view(w.v2, at="2025-04-30 23:59:59", agent=REQUESTS)
    site.view(w.v1, at="2025-06-05")


def retitle(site, record, title):
    """InvenioRDM's service would tidy such a title; an import does not."""
    from invenio_db import db
    from invenio_rdm_records.records.api import RDMRecord

    with site.app.app_context():
        found = RDMRecord.pid.resolve(record.id)
        found["metadata"]["title"] = title
        found.commit()
        db.session.commit()


@pytest.fixture(scope="package")
def world(installed_site):
    site = installed_site
    site.reset()
    w = deposits(site)
    visits(site, w)
    site.run(at="2025-06-10")
    # No run follows these, so only the database knows of them.
    site.restrict(w.secret)
    site.delete(w.gone)
    retitle(site, w.photo, ODD_TITLE)
    for name in ("v1", "v2", "paper", "secret"):
        give_doi(site, getattr(w, name), f"10.1234/{name}")
    give_doi(site, w.v1, "10.1234/ice", to_parent=True)
    # The test site has no resource type for articles.
    types = site.app.config["COMMUNITY_STATS_COUNTER_DATA_TYPES"]
    with site.settings(
        COMMUNITY_STATS_COUNTER_DATA_TYPES=types | {"software": "Article"},
        COMMUNITY_STATS_COUNTER_PLATFORM="Example Repository",
        COMMUNITY_STATS_COUNTER_PUBLISHER_IDS={
            "Example Press": {"isni": "0000000121032683", "ror": "01ggx4157"}
        },
    ):
        yield w
    site.clock.release()


@pytest.fixture
def site(installed_site, world):
    return installed_site
