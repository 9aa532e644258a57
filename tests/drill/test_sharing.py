"""A run that is shared out over workers, which are real processes, ends as a lone one."""

from collections import Counter
from contextlib import contextmanager
from contextvars import Context
from functools import partial
from unittest.mock import Mock, patch

import pytest

from invenio_stats_dashboard import tasks
from invenio_stats_dashboard.aggregations import record_aggregators
from invenio_stats_dashboard.errors import InterruptedRunError
from invenio_stats_dashboard.runtime import locks, parallel

from ..migration.old_site import events, read_by_host
from ..support.compare import differences, downloads, views
from .faults import KILL, Fault
from .workers import Worker
from .world import INSTALLED, OLD_EVENTS, World


def in_a_worker(site, job, *args):
    """A forked process starts with none of the run's locks, as a Celery worker does."""

    def in_context():
        with site.app.app_context():
            job(*args)

    return partial(Context().run, in_context)


@contextmanager
def helpers(site, start):
    """Three workers; `start` is called in place of sending a helper's task."""
    celery = Mock(tasks={tasks.help_with_run.name: Mock(delay=start)})
    celery.conf.task_always_eager = False
    with (
        site.settings(COMMUNITY_STATS_WORKERS=3),
        patch.object(parallel, "celery", celery),
        patch.object(locks, "LEASE_SECONDS", 4),
    ):
        yield


def test_three_workers_of_which_one_is_killed_store_what_one_does(site):
    world, started, lost = World(site, 1), [], []

    def start(run_id):
        job = in_a_worker(site, parallel.help_with, run_id)
        if len(started) > len(lost):
            # The second of each pair dies in the midst of a share.
            lost.append(Worker(site, job, Fault(KILL, "search", 14, 0)))
            if lost[-1].wait():
                assert locks.holder(), "the run's lock must cover its helpers"
                lost[-1].kill()
        else:
            started.append(Worker(site, job))

    def set_up():
        world.reset()
        site.run(at=INSTALLED)
        assert all(name.endswith("-v2.0.0") for name in read_by_host(site))
        return events(site), world.figures()

    with (
        site.settings(COMMUNITY_STATS_PAGE_SIZE=5),
        patch.object(record_aggregators, "_BATCH", 1),
    ):
        stored_alone, alone = set_up()
        with helpers(site, start):
            stored, shared = set_up()
    for worker in started:
        worker.wait()
        assert worker.report["error"] is None
    # One pair each for the record series, the migration and the usage series.
    assert len(started) == len(lost) == 3
    assert sum(worker.report is None for worker in lost) >= 2
    assert stored == stored_alone
    assert not list(differences(alone, shared))
    last = shared["global"]["usage_snapshots"][-1]
    assert views(last) + downloads(last) == OLD_EVENTS


def squaring():
    return lambda share: b"%d" % (share * share)


def test_a_run_that_no_helper_joins_does_every_share_itself(site):
    sent = Counter()
    with (
        helpers(site, lambda run_id: sent.update([run_id])),
        parallel.shared_out(squaring, {}, range(20)) as results,
    ):
        assert list(map(int, results)) == [n * n for n in range(20)]
    ((run_id, tasks_sent),) = sent.items()
    assert tasks_sent == 2
    assert parallel.help_with(run_id) == 0
    assert not site.servers.redis().keys("*share*")


def test_a_run_works_alone_where_tasks_are_eager(site):
    with (
        site.settings(COMMUNITY_STATS_WORKERS=2),
        parallel.shared_out(squaring, {}, range(20)) as results,
    ):
        assert len(list(results)) == 20


def test_a_worker_with_other_settings_takes_no_share(site):
    sent = []
    with helpers(site, sent.append), parallel.shared_out(squaring, {}, range(5)):
        with site.settings(COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=3):
            assert parallel.help_with(sent[0]) == 0
        assert parallel.help_with(sent[0]) == 5


def test_a_helper_stops_when_the_run_has_lost_its_lock(site):
    with locks.held("a run"), locks.on_behalf_of(locks.owners()):
        locks.check_leases()
        leases = locks.owners()

    def check():
        with site.app.app_context(), locks.on_behalf_of(leases):
            locks.check_leases()

    with locks.held("a run"), pytest.raises(InterruptedRunError, match="has ended"):
        Context().run(check)
