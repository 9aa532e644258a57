"""Visitors who keep coming through nginx, and what became of each request."""

import random
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count

import requests

from ..support.model import Version
from ..support.visits import BROWSER

THREADS = 4
PAUSE = 0.6
#: InvenioRDM stores a visitor's repeats within ten seconds as one event.
DOUBLE_CLICK = timedelta(seconds=11)
# Only named in a header, and looked up in InvenioRDM's own GeoIP file.
NETWORKS = {"DE": "141.20", "JP": "133.11", "US": "18.9", None: "198.18"}
REFERRER_HOSTS = ("one.example", "two.example", "three.example")


def now():
    return datetime.now(UTC)


@dataclass
class Visit:
    version: Version
    file: str | None
    path: str
    address: str
    country: str | None
    referrer_host: str
    number: int
    sent: datetime
    ended: datetime | None = None
    status: int | None = None  # None if the answer broke off
    is_sent_by_nginx: bool = False

    @property
    def referrer(self):
        """Different for every request, and kept in its event."""
        return f"https://{self.referrer_host}/{self.number}"

    @property
    def is_answered(self):
        return self.status == 200


class Visitors:
    def __init__(self, stack, versions):
        """`versions` has the model's version for each record's id."""
        self._stack, self._versions = stack, dict(versions)
        self._numbers, self._stopping = count(1), threading.Event()
        self.visits, self.readings, self.crashes = [], [], []
        #: While this is off, each address comes only once.
        self.may_return = False

    @contextmanager
    def coming(self):
        work = [(self._visit, random.Random(n), []) for n in range(THREADS)]
        threads = [
            threading.Thread(target=self._repeat, args=each, daemon=True)
            for each in (*work, (self._read,))
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self._stopping.set()
        for thread in threads:
            thread.join()
        assert not self.crashes

    def answered(self):
        return [visit for visit in list(self.visits) if visit.is_answered]

    def are_waiting(self):
        return any(not visit.ended for visit in self.visits[-THREADS:])

    def _repeat(self, action, *arguments):
        try:
            while not self._stopping.wait(PAUSE):
                action(*arguments)
        except Exception as error:
            self.crashes.append(error)

    def _read(self):
        """Somebody watches the dashboard meanwhile."""
        today = str(now().date())
        try:
            page = self._stack.request("GET", "/stats")
            answer = self._stack.ask("community-usage-snapshot", "global", today, today)
        except requests.RequestException:
            return
        self.readings += [("page", page.status_code), ("API", answer.status_code)]
        self._stopping.wait(2)

    def _plan(self, chance, earlier):
        id_, version = chance.choice(list(self._versions.items()))
        file = chance.choice([None, *version.files])
        path = f"/records/{id_}"
        if file:
            path = chance.choice(
                [f"{path}/files/{file}?download=1", f"/api{path}/files/{file}/content"]
            )
        number, country = next(self._numbers), chance.choice(list(NETWORKS))
        address = f"{NETWORKS[country]}.{number // 250}.{number % 250 + 1}"
        rested = earlier and now() - earlier[0].ended > DOUBLE_CLICK
        if self.may_return and rested and chance.random() < 0.4:
            last = earlier.pop(0)
            address, country = last.address, last.country
            if chance.random() < 0.5:
                version, file, path = last.version, last.file, last.path
        host = chance.choice(REFERRER_HOSTS)
        return Visit(version, file, path, address, country, host, number, now())

    def _visit(self, chance, earlier):
        visit = self._plan(chance, earlier)
        self.visits.append(visit)
        headers = {
            "User-Agent": BROWSER,
            "Referer": visit.referrer,
            "X-Forwarded-For": visit.address,
        }
        try:
            response = self._stack.request("GET", visit.path, headers=headers)
        except requests.RequestException:
            pass
        else:
            size = visit.version.files.get(visit.file)
            by_nginx = response.headers.get("X-Sent-By") == "nginx"
            visit.is_sent_by_nginx = by_nginx and len(response.content) == size
            visit.status = response.status_code
        visit.ended = now()
        earlier.append(visit)
