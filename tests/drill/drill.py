"""Takes a site from its installation to its figures, again and again, under faults."""

import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from functools import partial

from invenio_stats_dashboard.errors import SearchEngineError

from ..migration.old_site import read_by_host, service
from ..support.compare import differences, downloads, views
from . import faults
from .faults import KINDS, Fault
from .workers import Worker
from .world import INSTALLED, MOST_DELIVERIES, OLD_MONTHS, World

STAGES = ("indexer", "backfill", "migration", "aggregation")
#: One round. Each step gets a fault, and visitors while it runs.
STEPS = [
    ("indexer", None),
    ("backfill", None),
    ("backfill", None),
    *(("migration", month) for month in OLD_MONTHS[:3]),
    ("indexer", None),
    *(("migration", month) for month in OLD_MONTHS[3:]),
    ("indexer", None),
    *[("aggregation", None)] * 3,
]
#: Where a kind of fault strikes, if not at any exchange with a server.
SERVERS = {
    faults.REJECTION: "bulk",
    faults.TOO_LARGE: "bulk",
    faults.DELIVERY_LIMIT: "bulk",
    faults.FORBIDDEN: "request",
}
#: A round's steps cross midnight.
PAUSE = timedelta(minutes=80)


class Drill:
    def __init__(self, site, seed, rabbitmq, pool):
        self._site, self._seed = site, seed
        self._restart_broker = partial(rabbitmq.restart, pool)
        self._world = World(site, seed, rabbitmq.url)
        #: The faults that struck, by stage and kind.
        self.struck, self._tried = Counter(), Counter()
        self.rounds = 0
        self._points, self._expected = {}, {}
        self._undisturbed()

    def _undisturbed(self):
        """Learn the right figures, and how many points each step has."""
        for step, job in self._steps():
            worker = Worker(self._site, job)
            worker.wait()
            assert worker.report["error"] is None, worker.report["error"]
            self._points[step] = worker.report["points"]
            if self._finish(step):
                self._expected[step] = figures = self._world.figures()
                last = figures["global"]["usage_snapshots"][-1]
                assert views(last) + downloads(last) == len(self._world.sent)

    def round(self):
        self.rounds += 1
        pick = random.Random(f"{self._seed}-{self.rounds}")
        story = []
        try:
            for step, job in self._steps():
                stage, fault = STEPS[step][0], self._choose(pick, step)
                story.append(f"{STEPS[step]}: {fault}")
                if self._disturb(stage, job, fault):
                    self.struck[stage, fault.kind] += 1
                else:
                    story[-1] += " (not reached)"
                if self._finish(step):
                    found = differences(self._expected[step], self._world.figures())
                    assert not (lines := list(found)), "\n".join(lines[:10])
        except Exception as error:
            error.add_note(
                f"Seed {self._seed}, round {self.rounds}:\n" + "\n".join(story)
            )
            raise

    def _steps(self):
        self._world.reset()
        for step, (stage, month) in enumerate(STEPS):
            self._now = INSTALLED + PAUSE * (step + 1)
            self._site.clock.set(self._now)
            self._coming = self._world.visitors(step, self._now)
            for _ in range(6):
                self._visit()
            yield step, partial(getattr(self, f"_{stage}"), *(month or ()))

    def _visit(self):
        if message := next(self._coming, None):
            self._world.send(message)

    def _indexer(self):
        self._site.index_events()

    def _backfill(self):
        self._site.aggregations("process", "--eager", "-b", "community-events-agg")

    def _migration(self, kind=None, month=None):
        service(self._site, "reindex_events", event_types=kind, months=month)

    def _aggregation(self):
        self._site.run(check=False)

    def _choose(self, pick, step):
        """Take the kind that the stage, and then the drill, has had least."""
        stage, points = STEPS[step][0], self._points[step]
        in_all = {k: sum(self.struck[own, k] for own in STAGES) for k in KINDS}
        kind = min(
            KINDS, key=lambda k: (self._tried[stage, k], in_all[k], pick.random())
        )
        self._tried[stage, kind] += 1
        servers = [
            s for s in ("search", "search", "search", "redis", "database") if points[s]
        ]
        server = SERVERS.get(kind) or pick.choice(servers)
        return Fault(kind, server, int(pick.random() * points[server]), pick.random())

    def _outage(self, job):
        """More indexers fail to store the views than their queue allows deliveries."""
        for _ in range(MOST_DELIVERIES + 2):
            with suppress(SearchEngineError):
                self._indexer()
        job()

    def _disturb(self, stage, job, fault):
        """Run a job with its fault, and say whether that struck."""
        if fault.kind == faults.DELIVERY_LIMIT:
            job = partial(self._outage, job)
        queued = set(self._world.sent)
        site, worker = self._site, Worker(self._site, job, fault)
        if not worker.wait(self._visit):
            denied = worker.report["denied"]
            if stage == "indexer" and denied not in (None, "indices:data/write/bulk"):
                # The stock indexer needs no other permission, so neither may ours.
                self._world.assert_stored(queued if not self._is_switching() else set())
            return worker.report["has_struck"]
        if fault.kind == faults.KILL:
            worker.kill()
        elif fault.kind == faults.RESTORE:
            # The backup caught the job half-way. Then comes the command that deletes.
            worker.kill()
            site.servers.expire_leases()
            self._world.restore(random.Random(fault.chance))
            if fault.chance < 0.5:
                Worker(site, job).wait()
            service(site, "clear_bookmarks", fresh_start=True)
            self._indexer()
        elif fault.kind == faults.BROKER_RESTART:
            self._restart_broker(is_killed=fault.chance < 0.5)
            worker.resume()
            worker.wait()
        elif fault.kind == faults.LOST_LOCK:
            # It stalls for longer than its leases, and others work in its place.
            site.servers.expire_leases()
            for message in self._coming:
                self._world.send(message)
            site.clock.set(self._now + timedelta(minutes=5))
            Worker(site, lambda: (self._indexer(), job())).wait()
            worker.resume()
            worker.wait()
        else:
            rivals = [Worker(site, job), Worker(site, self._indexer)]
            worker.resume()
            for each in (worker, *rivals):
                each.wait(self._visit)
        return True

    def _is_switching(self):
        """Events rightly wait for a month that an earlier fault has left blocked."""
        rows = service(self._site, "migration_status")
        return any(row["state"] == "switching" for row in rows)

    def _finish(self, step):
        """Check the events. Where a stage ends, recover; say if there are figures now."""
        site, world = self._site, self._world
        for message in self._coming:
            world.send(message)
        site.servers.expire_leases()
        world.assert_none_doubled()
        site.clock.set(self._now + timedelta(minutes=20))
        stage = STEPS[step][0]
        later = [name for name, _ in STEPS[step + 1 :]]
        if stage == "aggregation":
            site.run()
        elif stage == "indexer":
            self._indexer()
        elif stage not in later:
            getattr(self, f"_{stage}")()
        if stage in ("indexer", "aggregation"):
            world.assert_all_stored()
        if stage == "aggregation":
            assert not (errors := site.call("status")["errors"]), errors
        # An old month that is restored under our templates needs no migration.
        if stage == "aggregation" and not world.was_restored:
            assert all(name.endswith("-v2.0.0") for name in read_by_host(site))
            assert len(site.indices("backup-*")) == len(OLD_MONTHS)
        return stage == "aggregation"

    def table(self):
        rows = [["Fault", *STAGES]] + [
            [kind, *(self.struck[stage, kind] for stage in STAGES)] for kind in KINDS
        ]
        lines = ["{:<24}{:>9}{:>10}{:>11}{:>13}".format(*row) for row in rows]
        total = (
            f"{self.struck.total()} faults in {self.rounds} rounds, seed {self._seed}"
        )
        return "\n".join([*lines, total])
