"""A small site from before the package, its visitors, and what must be true of it."""

import random
from collections import Counter
from datetime import timedelta

from invenio_stats.proxies import current_stats

from ..migration.old_site import create_as_in_13, events, old_record
from ..support import instance
from ..support.brokers import declare
from ..support.clock import moment
from ..support.compare import counts_only
from ..support.restoring import remove_our_templates, restore_in_place
from ..support.visits import ADDRESSES, BROWSER
from .faults import BLOCKED_INDEX

FIRST_DAY = "2025-01-28"
INSTALLED = moment("2025-03-03 09:00")
OLD_EVENTS = 300
MOST_DELIVERIES = 2
OLD_MONTHS = [
    ("view", "2025-01"),
    ("download", "2025-02"),
    ("view", "2025-02"),
    ("download", "2025-03"),
    ("view", "2025-03"),
]
#: Every event has a referrer of its own, by which it is known.
_REFERRER = "https://{}.example/{}"


class World:
    def __init__(self, site, seed, own_broker_url=None):
        self.site, self._seed, self._broker_url = site, seed, own_broker_url
        at = f"{FIRST_DAY} 00:00"
        first, second = (site.community(slug, at=at) for slug in ("first", "second"))
        self.scopes = ["global", first, second]
        self._records = [
            old_record(
                site, communities, at, files={"a.pdf": n + 1}, subjects=[f"s{n % 3}"]
            )
            for n, communities in enumerate(
                [[first], [first, second], [], [second], []]
            )
        ]
        self._files = {r.id: site.plain_download(r, at) for r in self._records}
        pick = random.Random(seed)
        times = pick.sample(self._times(moment(at), INSTALLED), OLD_EVENTS)
        self._old = [self._old_event(pick, time) for time in times]

    @staticmethod
    def _times(first, last):
        """Moments in the first minutes of hours, so that sessions have repeats."""
        hours = range(int((last - first).total_seconds() // 3600))
        return [
            first + timedelta(hours=hour, seconds=20 * n)
            for hour in hours[::7]
            for n in range(6)
        ]

    def _old_event(self, pick, time):
        record = pick.choice(self._records[:2] + self._records)
        event = self.site.plain_view(
            record,
            time,
            f"visitor-{pick.randrange(2)}",
            country=pick.choice(["BR", "DE", None]),
            referrer=_REFERRER.format("old", time.timestamp()),
        )
        if time.month > 1 and pick.random() < 0.4:
            names = ("bucket_id", "file_id", "file_key", "size", "unique_id")
            event |= {name: self._files[record.id][name] for name in names}
        return event

    def reset(self):
        """Go back to the moment at which the package was installed."""
        site = self.site
        instance.remove_statistics(site.prefix)
        site.servers.clear_redis()
        site.servers.clear_broker()
        if self._broker_url:
            # Downloads go through a classic queue, and views through a quorum queue.
            declare(site, self._broker_url, record_view=MOST_DELIVERIES)
        self.was_restored = False
        blocked = {"settings": {"index.blocks.write": True}}
        site.search.indices.create(site.prefix + BLOCKED_INDEX, blocked)
        create_as_in_13(site, "2025-01")
        site.store(self._old, stamped=False, at=INSTALLED)
        self._before = events(site)
        self.sent = {event["referrer"] for event in self._old}

    def visitors(self, step, now):
        """The messages of a step, the same in every round: most new, some weeks late."""
        pick = random.Random(f"{self._seed}-{step}")
        for n in range(12):
            time = now - timedelta(minutes=30) + timedelta(seconds=20 * n + 1)
            if n % 4 == 3:
                time -= timedelta(days=pick.randint(1, 30))
            record = pick.choice(self._records)
            message = {
                "timestamp": time.replace(tzinfo=None).isoformat(),
                "recid": record.id,
                "parent_recid": record.parent,
                "session_id": f"visitor-{pick.randrange(2)}",
                "user_agent": BROWSER,
                "ip_address": pick.choice(list(ADDRESSES.values())),
                "referrer": _REFERRER.format("new", f"{step}-{n}"),
                "via_api": False,
            }
            if time.month > 1 and pick.random() < 0.4:
                names = ("bucket_id", "file_id", "file_key", "size")
                message |= {name: self._files[record.id][name] for name in names}
            yield message

    def send(self, message):
        name = "file-download" if "file_id" in message else "record-view"
        current_stats.publish(name, [message])
        self.sent.add(message["referrer"])

    def restore(self, pick):
        """Restore about half of the indices; in half of the cases, before our templates."""
        if pick.random() < 0.5:
            remove_our_templates(self.site)
        names = [name for name in self.site.indices() if name != BLOCKED_INDEX]
        restore_in_place(self.site, *(name for name in names if pick.random() < 0.5))
        self.was_restored = True

    def assert_none_doubled(self):
        """Holds at every moment, as does that no old event is changed or missing."""
        stored = events(self.site)
        for id_, event in self._before.items():
            assert event.items() <= stored[id_].items()
        counted = Counter(event["referrer"] for event in stored.values())
        assert max(counted.values()) == 1
        return counted.keys()

    def assert_stored(self, sent):
        assert not (lacking := sent - self.assert_none_doubled()), (
            f"Held back: {lacking}"
        )

    def assert_all_stored(self):
        stored = self.assert_none_doubled()
        assert stored == self.sent, f"Lost or made up: {stored ^ self.sent}"

    def figures(self):
        series = {
            scope: self.site.read(
                "community-stats", scope, FIRST_DAY, self.site.clock.today
            )
            for scope in self.scopes
        }
        return {"log": tuple(self.site.log()), **counts_only(series)}
