"""What no longer counts must leave DataCite's pages, which no report is deleted from."""

from types import SimpleNamespace
from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity

from invenio_stats_dashboard.datacite import hub as client
from invenio_stats_dashboard.datacite import sent_figures
from invenio_stats_dashboard.proxies import current_exclusion_service as exclusions
from tests.counter.reports import CURL, METRICS
from tests.explore.asking import give_doi
from tests.support.visits import DOWNLOADS, VIEWS

from .driving import (
    as_first_released,
    deposit,
    limited,
    pointed_at,
    restrict,
    stored,
    submit,
    task,
)
from .standin import lost_answer, refusal

pytestmark = pytest.mark.keep_indices

MARCH = "2025-03"
#: Total and unique investigations, then total and unique requests.
ONE_VIEW, ONE_DOWNLOAD = [1, 1, 0, 0], [1, 1, 1, 1]
#: A person viewed each record. A bot that poses as a browser downloaded from "a", and
#: curl did so from "b", whose work has a DOI too.
ALL = {
    ("a", "regular"): [2, 2, 1, 1],
    ("b", "regular"): ONE_VIEW,
    ("b", "machine"): ONE_DOWNLOAD,
    ("work", "regular"): ONE_VIEW,
    ("work", "machine"): ONE_DOWNLOAD,
    ("c", "regular"): ONE_VIEW,
}
WITHOUT_THE_BOT_AND_B = {("a", "regular"): ONE_VIEW, ("c", "regular"): ONE_VIEW}


@pytest.fixture
def world(site, hub):
    w = SimpleNamespace()
    w.a, w.b = (site.deposit(files={"x.csv": 1}) for _ in range(2))
    w.c = site.deposit(title="Embarrassing")
    for record, doi in ((w.a, "A"), (w.b, "b"), (w.c, "c")):
        give_doi(site, record, f"10.1234/{doi}")
    give_doi(site, w.b, "10.1234/work", to_parent=True)
    site.download(w.b, at="2025-03-02", agent=CURL)
    by_bot = site.plain_download(w.a, "2025-03-02")
    w.bot = by_bot["visitor_id"]
    by_people = [site.plain_view(r, "2025-03-02") for r in (w.a, w.b, w.c)]
    site.store([by_bot, *by_people], at="2025-03-03")
    site.run(at="2025-04-01")
    with pointed_at(site, hub, THEME_SITENAME="Example Repository"):
        yield w


def shown(hub):
    assert not hub.silently_refused
    found = {}
    for (doi, metric, method), count in hub.shown(MARCH).items():
        own = found.setdefault((doi.removeprefix("10.1234/"), method), [0, 0, 0, 0])
        own[METRICS.index(metric.replace("-dataset", ""))] = count
    return found


def exclude(site, *records, bot=None):
    if records:
        exclusions.exclude(system_identity, record_ids=[each.id for each in records])
    if bot:
        exclusions.exclude(system_identity, visitor_ids=[bot])
    site.run()


@pytest.mark.parametrize("limits", [{}, {"part_datasets": 1}], ids=["plain", "subsets"])
def test_an_exclusion_lowers_a_metric_a_dataset_and_the_whole_month(
    site, hub, world, limits
):
    with limited(site, **limits):
        submit(site)
        assert shown(hub) == ALL
        exclude(site, bot=world.bot)
        assert "2 figure(s) that no longer count" in submit(site)
        assert shown(hub) == ALL | {("a", "regular"): ONE_VIEW}
        exclude(site, world.b)
        assert task(site) == {MARCH: "sent"}
        assert shown(hub) == WITHOUT_THE_BOT_AND_B
        exclude(site, world.a, world.c)
        assert task(site) == {MARCH: "sent"}
        assert shown(hub) == {}
        hub.calls()
        assert "unchanged" in submit(site, "--month", MARCH)
        assert hub.calls() == []


def test_a_restricted_record_goes_to_zero_under_its_doi_alone(site, hub, world):
    submit(site)
    assert "Embarrassing" in str(hub.datasets(MARCH))
    restrict(world.c)
    before = stored(site)
    assert "2 figure(s)" in submit(site, "--month", MARCH, "--dry-run")
    assert (stored(site), shown(hub)) == (before, ALL)
    submit(site, "--month", MARCH)
    assert shown(hub) == {key: own for key, own in ALL.items() if key[0] != "c"}
    for word in ("Embarrassing", world.c.id):
        assert word not in str([hub.datasets(MARCH), stored(site)])


@pytest.mark.parametrize("trouble", ["refused", "lost answer", "killed"])
def test_what_a_failed_first_delivery_left_is_zeroed(site, hub, world, trouble):
    with limited(site, part_datasets=3):
        if trouble == "killed":
            with patch.object(client, "append", side_effect=SystemExit(137)):
                submit(site, exits=137)
        else:
            hub.fail(refusal(503) if trouble == "refused" else lost_answer, after=1)
            submit(site, exits=1)
        dois = {doi for doi, _ in shown(hub)}
        assert len(dois) == (4 if trouble == "lost answer" else 3)
        exclude(site, world.a, world.b, world.c)
        assert task(site, at="2025-04-02") == {MARCH: "sent"}
    assert shown(hub) == {}


def test_zeros_that_did_not_arrive_are_sent_again(site, hub, world):
    with limited(site, part_datasets=2):
        submit(site)
        exclude(site, world.b, bot=world.bot)
        hub.fail(refusal(503), after=1)
        submit(site, exits=1)
        assert shown(hub) == ALL | {("a", "regular"): ONE_VIEW}
        submit(site)
    assert shown(hub) == WITHOUT_THE_BOT_AND_B


def test_the_list_is_kept_in_small_documents_and_grows_only_by_new_figures(
    site, hub, world, monkeypatch
):
    def sizes():
        lists = [d for d in stored(site).values() if d["kind"] == "datacite-figures"]
        return sorted(len(document["datasets"]) for document in lists)

    monkeypatch.setattr(sent_figures, "_DOIS_PER_DOCUMENT", 3)
    submit(site)
    submit(site, "--month", MARCH, "--force")
    assert sizes() == [1, 3]
    site.store([site.plain_view(world.c, "2025-03-20", is_machine=True)])
    site.run()
    submit(site)
    assert (sizes(), shown(hub)) == ([1, 1, 3], ALL | {("c", "machine"): ONE_VIEW})
    exclude(site, world.a, world.b, world.c)
    submit(site)
    assert (sizes(), shown(hub)) == ([1, 1, 3], {})


def test_a_month_of_the_first_release_is_lowered_without_a_list(site, hub, world):
    submit(site)
    as_first_released(site)
    restrict(world.c)
    exclude(site, world.b, bot=world.bot)
    assert task(site) == {MARCH: "sent"}
    assert shown(hub) == {("a", "regular"): ONE_VIEW}


def test_what_the_first_release_left_standing_is_zeroed_unasked(site, hub, world):
    submit(site)
    as_first_released(site)
    exclude(site, world.b, bot=world.bot)
    # That release replaced the report with one that lacked these figures.
    with patch("invenio_stats_dashboard.datacite.submitter.possibly_sent"):
        submit(site)
    as_first_released(site)
    assert shown(hub) == ALL | {("a", "regular"): [1, 1, 1, 1]}
    assert task(site) == {MARCH: "sent"}
    assert shown(hub) == WITHOUT_THE_BOT_AND_B
    assert task(site) == {MARCH: "unchanged"}


def test_a_sound_month_of_the_first_release_is_listed_and_not_sent(site, hub, world):
    hidden = deposit(site, "hidden")
    site.store([site.plain_view(hidden, "2025-03-20")])
    restrict(hidden)
    site.run()
    submit(site)
    as_first_released(site)
    outcomes = task(site)
    assert "hidden" not in str([hub.datasets(MARCH), stored(site)])
    assert (outcomes, hub.calls()) == ({MARCH: "unchanged"}, ["PUT"])
    # With the events gone, only the list can tell what DataCite shows.
    site.search.indices.delete(f"{site.prefix}{DOWNLOADS}-{MARCH}")
    submit(site, "--month", MARCH, "--force")
    assert shown(hub) == ALL | {("a", "regular"): ONE_VIEW}


def test_a_month_with_neither_a_list_nor_events_is_said_to_be_kept(site, hub):
    site.view(deposit(site, "a"))
    site.run(at="2025-04-01")
    with pointed_at(site, hub):
        submit(site)
        as_first_released(site)
        site.search.indices.delete(f"{site.prefix}{VIEWS}-{MARCH}")
        assert "DataCite keeps them" in submit(site, "--month", MARCH, "--force")
    assert (hub.calls(), shown(hub)) == (["PUT"], {("a", "regular"): ONE_VIEW})
