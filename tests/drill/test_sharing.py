"""A run that is cut into tasks, or shared over real processes, ends as a lone one does."""

import time
from contextlib import contextmanager
from contextvars import Context
from functools import partial
from unittest.mock import Mock, patch

import orjson
import pytest

from invenio_stats_dashboard import tasks
from invenio_stats_dashboard.aggregations import checkpoints, record_aggregators, stages
from invenio_stats_dashboard.errors import InterruptedRunError
from invenio_stats_dashboard.events import indexer
from invenio_stats_dashboard.events.migration import copying
from invenio_stats_dashboard.records import selection
from invenio_stats_dashboard.runtime import locks, sharing, short_tasks

from ..migration.old_site import events, old_record, read_by_host
from ..support.compare import differences, downloads, views
from ..support.visits import VIEWS
from .faults import KILL, Fault
from .workers import Worker
from .world import INSTALLED, OLD_EVENTS, World

RUN = tasks.aggregate_community_record_stats


def as_sent(value):
    return orjson.loads(orjson.dumps(value))


def in_a_worker(site, job, *args):
    """A forked process starts with none of the run's locks, as a Celery worker does."""

    def in_context():
        with site.app.app_context():
            job(*as_sent(args))

    return partial(Context().run, in_context)


@contextmanager
def helpers(site, start):
    """Three workers; `start` is called in place of sending a helper's task."""
    celery = Mock(tasks={tasks.help_with_run.name: Mock(delay=start)})
    celery.conf.task_always_eager = False
    with (
        site.settings(COMMUNITY_STATS_WORKERS=3),
        patch.object(sharing, "celery", celery),
        patch.object(locks, "LEASE_SECONDS", 3),
    ):
        yield


def in_short_tasks(task, meanwhile=lambda: None, **kwargs):
    """Run a task, and each that it sends, as a worker with no time would; count them."""
    queue, count = [kwargs], 0

    def send(args, kwargs, countdown):
        queue.append(as_sent(kwargs))

    with (
        patch.multiple(short_tasks, TASK_SECONDS=0, SHARE_SECONDS=0),
        patch.object(task, "apply_async", send),
    ):
        while queue:
            count += 1
            assert count < 200, "the tasks make no progress"
            task.push_request(called_directly=False, args=[], kwargs=queue[0])
            try:
                report = task.run(**queue.pop())
            finally:
                task.pop_request()
            assert not [
                s["error"] for s in report.get("steps", {}).values() if s["error"]
            ]
            meanwhile()
    return count


@pytest.fixture
def world(site):
    """A site whose every stage has several shares."""
    with (
        site.settings(
            COMMUNITY_STATS_PAGE_SIZE=25, STATS_DASHBOARD_REINDEXING_BATCH_SIZE=25
        ),
        patch.object(selection, "BATCH", 3),
        patch.object(copying, "_VERIFIED_BATCHES", 3),
        patch.object(record_aggregators, "WINDOW_MOVES", 20),
        patch.object(checkpoints, "LEAST_BYTES", 60_000),
        patch.multiple(stages, _WINDOW_DAYS=12, _SCOPES=3),
    ):
        world = World(site, 1)
        for day in range(10, 15):
            old_record(site, [], f"2025-02-{day}")
        yield world


def set_up(world, run):
    world.reset()
    run()
    assert all(name.endswith("-v2.0.0") for name in read_by_host(world.site))
    figures = world.figures()
    last = figures["global"]["usage_snapshots"][-1]
    assert views(last) + downloads(last) == OLD_EVENTS
    return events(world.site), figures


@pytest.mark.slow
def test_helpers_of_which_some_are_killed_and_short_tasks_store_what_one_run_does(
    site, world
):
    started, lost = [], {}

    def start(run_id, share):
        job = in_a_worker(site, tasks.help_with_run, run_id, share)
        if (kind := share["made"][0]) in lost:
            started.append(Worker(site, job))
        else:
            # The first helper of each kind stops dead in the midst of its share.
            lost[kind] = Worker(site, job, Fault(KILL, "search", 6, 0))
            deadline = time.monotonic() + 30
            while not locks.holder(f"community_stats_share:{run_id}:{share['n']}"):
                assert time.monotonic() < deadline
                time.sleep(0.01)

    stored, figures = set_up(world, site.run)
    with helpers(site, start):
        shared = set_up(world, site.run)
    for worker in lost.values():
        assert worker.wait()
        worker.kill()
    for worker in started:
        worker.wait()
        assert worker.report["error"] is None
    kinds = {
        "work_syncer",
        "record_counter",
        "Migration",
        "usage_counter",
        "SnapshotWriter",
    }
    assert set(lost) == kinds
    assert len(started) > 4
    counts = []
    cut = set_up(world, lambda: counts.append(in_short_tasks(RUN)))
    assert counts[0] > 40
    for other in (shared, cut):
        assert other[0] == stored
        assert not list(differences(figures, other[1]))


@pytest.mark.keep_indices
class TestTasksOfOneRun:
    @pytest.fixture
    def record(self, site):
        record = site.deposit([site.community("alpha")])
        site.run()
        site.store(site.plain_view(record, f"2025-03-0{day}") for day in range(2, 8))
        site.clock.set("2025-03-07 18:00")
        # So a task counts two days, or sums one day of one scope.
        with (
            patch.object(stages, "_WINDOW_DAYS", 2),
            patch.object(checkpoints, "LEAST_BYTES", 1),
        ):
            yield record

    def views_by_day(self, site, scope="global"):
        days = site.read("usage-snapshot", scope, "2025-03-02", "2025-03-07")
        return list(map(views, days))

    def test_keep_one_catch_up_limit(self, site, record):
        assert in_short_tasks(RUN, catch_up_days=4) > 2
        assert self.views_by_day(site) == [1, 2, 3, 4, None, None]

    def test_end_although_usage_keeps_coming(self, site, record):
        assert in_short_tasks(RUN, lambda: (site.view(record), site.index_events())) > 2
        site.run()
        assert site.call("verify")["found"] == 0

    @pytest.mark.parametrize(
        "job", [{"community_ids": ["alpha"]}, {"update_bookmark": False}, {}]
    )
    def test_count_everything_again_just_once(self, site, record, job):
        assert in_short_tasks(RUN, ignore_bookmark=True, **job) > 2
        assert self.views_by_day(site, "alpha") == [1, 2, 3, 4, 5, 6]

    def test_rebuild_snapshots_that_were_deleted_between_them(self, site, record):
        def meanwhile():
            if len(site.documents("stats-community-usage-snapshot")) == 2:
                site.aggregations("delete", "--yes", "community-usage-snapshot-agg")
                deleted.append(True)

        deleted = []
        in_short_tasks(RUN, lambda: deleted or meanwhile())
        assert deleted and self.views_by_day(site, "alpha") == [1, 2, 3, 4, 5, 6]

    def test_store_a_long_queue_before_they_count(self, site, record):
        site.view(record, times=5)
        stored = []
        with patch.object(indexer, "CHUNK", 2):
            in_short_tasks(RUN, lambda: stored.append(len(site.documents(VIEWS))))
        assert stored[:3] == [8, 10, 11]
        assert self.views_by_day(site)[-1] == 11

    def test_wait_for_a_run_that_came_between_them(self, site, record):
        rival, turns = locks.Lease("community_stats_aggregation"), []

        def meanwhile():
            turns.append(locks.holder())
            rival.acquire() if len(turns) == 1 else rival.release()

        in_short_tasks(RUN, meanwhile)
        assert turns[1] and self.views_by_day(site) == [1, 2, 3, 4, 5, 6]


def test_a_migration_in_short_tasks_keeps_its_limit_of_batches(site, world):
    world.reset()
    site.clock.set(INSTALLED)
    task, chosen = (
        tasks.reindex_usage_events,
        {"event_types": ["view"], "months": ["2025-02"]},
    )
    assert in_short_tasks(task, max_batches=4, **chosen) > 2
    (bookmark,) = site.documents("stats-community-events-reindexing")
    whole = sum(day["signature"][0] for day in bookmark["days"].values())
    assert whole + (bookmark["partial"] or {}).get("written", 0) == 4 * 25


@sharing.shareable
def squaring():
    return lambda share: share * share


def test_a_run_that_no_helper_joins_does_every_share_itself(site):
    sent = []
    with helpers(site, lambda *args: sent.append(args)):
        found = list(sharing.Sharing(squaring).results(range(7)))
    assert found == [(n, n * n) for n in range(7)]
    assert [share["of"] for _, share in sent] == [1, 2, 4, 5]
    assert not sharing.help_with(*sent[0])
    assert not site.servers.redis().keys("*share*")
    # As the first release sent it.
    tasks.help_with_run(sent[0][0])


def test_a_run_works_alone_where_tasks_are_eager(site):
    with site.settings(COMMUNITY_STATS_WORKERS=2):
        assert len(list(sharing.Sharing(squaring).results(range(20)))) == 20


def test_a_worker_with_other_settings_takes_no_share(site):
    helped = []

    def start(*args):
        with site.settings(COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=3):
            helped.append(sharing.help_with(*args))
        helped.append(sharing.help_with(*args))

    with helpers(site, start):
        assert list(sharing.Sharing(squaring).results([2, 3])) == [(2, 4), (3, 9)]
    assert helped == [False, True]


def test_a_helper_stops_when_the_run_has_lost_its_lock(site):
    with locks.held("a run"), locks.on_behalf_of(locks.owners()):
        locks.check_leases()
        leases = locks.owners()

    def check():
        with site.app.app_context(), locks.on_behalf_of(leases):
            locks.check_leases()

    with locks.held("a run"), pytest.raises(InterruptedRunError, match="has ended"):
        Context().run(check)
