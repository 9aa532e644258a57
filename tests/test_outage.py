"""With OpenSearch away nothing of ours breaks the site, and the next run catches up."""

import socket
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock, patch

import pytest
from invenio_indexer.api import RecordIndexer
from opensearchpy import ConnectionTimeout, OpenSearch

from invenio_stats_dashboard.opensearch import client as search

from .support.compare import downloads, records, views
from .support.relay import relayed

pytestmark = pytest.mark.keep_indices

START_THE_APP = """
import sys
from tests.support.instance import build_app
from tests.support.servers import Servers

app = build_app(Servers(int(sys.argv[1])), SEARCH_HOSTS=[sys.argv[2]])
assert "community-usage-delta-agg" in app.config["STATS_AGGREGATIONS"]
"""


@pytest.fixture
def relay(site):
    with relayed(site) as relay:
        yield relay


def failed_steps(report):
    return {name for name, step in report["steps"].items() if step["error"]}


def test_the_application_starts(site, relay):
    relay.is_cut = True
    arguments = [str(site.servers.number), f"http://127.0.0.1:{relay.port}"]
    started = subprocess.run(
        [sys.executable, "-c", START_THE_APP, *arguments],
        cwd=Path(__file__).parent.parent,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert started.returncode == 0, started.stderr


@pytest.mark.parametrize("is_explore", [False, True])
def test_the_log_gets_the_cause_of_a_503_and_the_reader_does_not(
    site, relay, caplog, is_explore
):
    relay.is_cut = True
    response = (
        site.api("GET", "/stats/aggregate")
        if is_explore
        else site.post("community-usage-delta", community_id="global")
    )
    assert response.status_code == 503
    assert "ConnectionError" not in response.text
    assert "Statistics could not be read. ConnectionError" in caplog.text


def test_hooks_raise_nothing_and_the_next_run_makes_everything_right(site, relay):
    alpha, beta = site.community("alpha"), site.community("beta")
    moved, deleted = site.deposit([alpha], files={"a.pdf": 5}), site.deposit()
    site.run()

    relay.is_cut = True
    # InvenioRDM's own indexing would raise; only our hooks are on trial here.
    with (
        patch.object(RecordIndexer, "index"),
        patch.object(RecordIndexer, "delete"),
        patch.object(RecordIndexer, "refresh"),
    ):
        new = site.deposit(at="2025-03-02")
        site.remove(moved, alpha)
        site.add(moved, beta)
        site.delete(deleted)
    site.view(moved, times=3)
    site.download(moved, times=2)
    assert failed_steps(site.run(check=False))
    response = site.post("community-usage-delta", community_id="global")
    assert response.status_code == 503

    relay.mend()
    site.run()
    assert site.log() == sorted(
        [
            (moved.id, "global", "add", "2025-03-01"),
            (moved.id, alpha, "add", "2025-03-01"),
            (moved.id, alpha, "remove", "2025-03-02"),
            (moved.id, beta, "add", "2025-03-02"),
            (deleted.id, "global", "add", "2025-03-01"),
            (new.id, "global", "add", "2025-03-02"),
        ]
    )
    for scope, counts in (("global", [2, 2]), (alpha, [1, 0]), (beta, [0, 1])):
        days = site.read("record-snapshot-added", scope, "2025-03-01", "2025-03-02")
        assert [records(day) for day in days] == counts
    for scope, counts in (("global", (3, 2)), (alpha, (0, 0)), (beta, (3, 2))):
        snapshot = site.day("usage-snapshot", scope)
        assert (views(snapshot), downloads(snapshot)) == counts


@pytest.mark.slow
def test_a_run_cut_off_at_any_of_its_bulk_writes_is_made_good_by_the_next(site, relay):
    record = site.deposit()
    site.run()
    failures = 0
    for survived in range(50):
        site.edit(record, publisher=f"Press {survived}")
        site.view(record)
        site.store([site.plain_view(record, "2025-03-01 09:03")])
        writes = iter(range(1000))
        relay.cut_when = lambda data, n=survived, writes=writes: (
            b"/_bulk" in data[:200] and next(writes) == n
        )
        report, was_cut = site.run(check=False), relay.is_cut
        failures += bool(failed_steps(report))

        relay.mend()
        site.run()
        answer = site.read("community-stats", start="2025-03-01", end="2025-03-01")
        for name, (day,) in answer.items():
            if name.startswith("usage"):
                assert views(day) == 2 * (survived + 1), name
            else:
                key = "by_publishers" if "deltas" in name else "top_publishers"
                assert [i["id"] for i in day["subcounts"][key]] == [f"Press {survived}"]
        if not was_cut:
            break
    # The last write may be the run's own report, which fails no step.
    assert not was_cut and failures >= max(3, survived - 1)


def test_work_that_a_person_waits_on_has_a_short_time_out(site):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"http://127.0.0.1:{silent.getsockname()[1]}"
        with (
            patch.object(search, "current_search", Mock(client=OpenSearch(address))),
            search.waiting_at_most(0.2),
            pytest.raises(ConnectionTimeout, match=r"timeout=0\.2"),
        ):
            search.count("anything", {"match_all": {}})
