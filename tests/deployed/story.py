"""What happens to the deployed site while its visitors keep coming."""

from contextlib import suppress

from dev.machine import say

from ..support.compare import downloads, views
from .cache import INDEXER_LOCK, RUN_LOCK, SALT
from .stack import WEB
from .visitors import now


class Story:
    def __init__(self, world, stack, cache, visitors):
        self.world, self.stack, self.cache = world, stack, cache
        self.visitors = visitors

    def play(self):
        self.stack.start("nginx", *WEB, "worker", "beat")
        with self.visitors.coming():
            self._catch_up()
            self.visitors.may_return = True
            say("Restarting gracefully")
            self._restart_gracefully()
            self._catch_up()
            say("Killing")
            self._kill()
            self._catch_up()
            self._end_returns()
            say("Evicting")
            self._evict()
            self._catch_up()
        say("Waiting for the last visits to be counted")
        self._settle()

    def _restart_gracefully(self):
        self.stack.reload(*WEB)
        self._wait_for_lock(RUN_LOCK)
        self.stack.stop("worker")
        self.world.publish_through(self.stack)
        self.stack.start("worker")

    def _kill(self):
        self._wait_for_lock(RUN_LOCK, INDEXER_LOCK)
        self.stack.kill("worker")
        for name in WEB:
            self.stack.wait_for("a request", self.visitors.are_waiting, pause=0.005)
            self.stack.kill(name)
        self.stack.start("worker", *WEB)

    def _end_returns(self):
        """With the day's salt InvenioRDM forgets who has been, so nobody returns after."""
        self.visitors.may_return = False
        self._catch_up()
        wanted = {visit.referrer for visit in self.visitors.answered()}
        with suppress(AssertionError):  # The tests say which are missing.
            self.stack.wait_for(
                "the events", lambda: wanted <= self.world.times_stored().keys()
            )
        assert not self.cache.evictions(SALT)

    def _evict(self):
        """Take each kind of lock from its holder, and restart without the cached flags."""
        for lock in (RUN_LOCK, INDEXER_LOCK) * 2:
            before = self.cache.evictions(lock)

            def is_taken(lock=lock, before=before):
                self._wait_for_lock(lock)
                self.cache.flood()
                return self.cache.evictions(lock) > before

            self.stack.wait_for(f"the eviction of {lock}", is_taken)
        self.stack.stop("worker")
        self.cache.flood()
        self.stack.reload(*WEB)
        self._wait_for_visits()
        self.stack.start("worker")

    def _wait_for_lock(self, *patterns):
        self.stack.wait_for(
            " and ".join(patterns),
            lambda: all(map(self.cache.holds, patterns)),
            pause=0.01,
        )

    def _wait_for_visits(self):
        wanted = len(self.visitors.answered()) + 30
        self.stack.wait_for("visits", lambda: len(self.visitors.answered()) >= wanted)
        return wanted

    def _catch_up(self):
        """Wait for more visits, and then for a scheduled run to count as many."""
        wanted = self._wait_for_visits()

        def is_counted():
            today = str(now().date())
            (total,) = self.stack.read(
                "community-usage-snapshot", "global", today, today
            )
            return (
                not total.get("pending") and views(total) + downloads(total) >= wanted
            )

        self.stack.wait_for(f"a run to count {wanted} visits", is_counted, pause=2)

    def _settle(self):
        """Give the schedule time to count the last visits."""

        def agrees():
            self.world.count(self.visitors.visits)
            return not any(
                self.world.differences(self.stack, s) for s in self.world.scopes
            )

        with suppress(AssertionError):  # The tests say what differs.
            self.stack.wait_for("the model's figures", agrees, pause=5)
