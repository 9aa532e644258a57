"""Takes a site from its installation to its figures, again and again, under faults."""

import random
from collections import Counter
from datetime import timedelta
from functools import partial

from ..migration.old_site import read_by_host, service
from ..support.compare import differences, downloads, views
from .faults import CUT, KILL, KINDS, LOST_LOCK, REJECTION, Fault
from .workers import Worker
from .world import INSTALLED, OLD_MONTHS, World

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
#: A round's steps cross midnight.
PAUSE = timedelta(minutes=80)


class Drill:
    def __init__(self, site, seed):
        self._site, self._seed = site, seed
        self._world = World(site, seed)
        #: The faults that struck, by stage and kind.
        self.struck = Counter()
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
                if self._disturb(job, fault):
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
        """Take the kind that the stage has had least, at a random point."""
        stage, points = STEPS[step][0], self._points[step]
        kind = min(KINDS, key=lambda kind: (self.struck[stage, kind], pick.random()))
        servers = [
            s for s in ("search", "search", "search", "redis", "database") if points[s]
        ]
        server = "bulk" if kind == REJECTION else pick.choice(servers)
        return Fault(kind, server, int(pick.random() * points[server]), pick.random())

    def _disturb(self, job, fault):
        """Run a job with its fault, and say whether that struck."""
        site, worker = self._site, Worker(self._site, job, fault)
        if not worker.wait(self._visit):
            return fault.kind in (CUT, REJECTION) and worker.report["has_struck"]
        if fault.kind == KILL:
            worker.kill()
        elif fault.kind == LOST_LOCK:
            # It stalls for longer than its leases, and others work in its place.
            self._world.expire_leases()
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

    def _finish(self, step):
        """Check the events. Where a stage ends, recover; say if there are figures now."""
        site, world = self._site, self._world
        for message in self._coming:
            world.send(message)
        world.expire_leases()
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
            assert all(name.endswith("-v2.0.0") for name in read_by_host(site))
            assert len(site.indices("backup-*")) == len(OLD_MONTHS)
        return stage == "aggregation"

    def table(self):
        rows = [["Fault", *STAGES]] + [
            [kind, *(self.struck[stage, kind] for stage in STAGES)] for kind in KINDS
        ]
        lines = ["{:<20}{:>9}{:>10}{:>11}{:>13}".format(*row) for row in rows]
        total = (
            f"{self.struck.total()} faults in {self.rounds} rounds, seed {self._seed}"
        )
        return "\n".join([*lines, total])
