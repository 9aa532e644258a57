"""Hits that are no reading, sent through InvenioRDM's event builders, queue and indexer.

The site began to tell robots from readers some months ago. Earlier hits are stored by
InvenioRDM's own indexer, so they count as readers' hits.
"""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

from flask import current_app
from invenio_rdm_records.records.api import RDMRecord
from invenio_stats.processors import EventsIndexer
from invenio_stats.proxies import current_stats
from invenio_stats.tasks import process_events
from mmdb_writer import MMDBWriter
from netaddr import IPSet

from invenio_stats_dashboard.events.builders import enrich_event

from ..machine import say
from .install import refresh_indices

#: In days before today.
FIRST_ROBOT, STRICT_FROM, WAVE = 330, 140, 23
WAVE_VISITORS = 400
VIEW, DOWNLOAD = "record-view", "file-download"

# These ranges are reserved for documentation.
READERS, CRAWLERS, DATA_CENTRE, PROXIES = (f"2001:db8:{n}::" for n in range(1, 5))
COUNTRIES = {READERS: "DE", CRAWLERS: "US", DATA_CENTRE: "IE", PROXIES: "SG"}

BROWSER = (
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) "
    "Chrome/140.0.0.0 Safari/537.36"
)
# InvenioRDM's own list lacks these, so its landing pages count them.
ROBOTS = [
    "meta-externalagent/1.1",
    "Mozilla/5.0 (compatible; GoogleOther)",
    "Mozilla/5.0 (compatible; Barkrowler/0.9)",
    "Uptime-Kuma/1.23.16",
]


class Client(NamedTuple):
    network: str
    agent: str = BROWSER
    method: str = "GET"
    purpose: str | None = None


#: A day has up to so many hits of each.
DAILY = {
    **{Client(CRAWLERS, agent): 4 for agent in ROBOTS},
    Client(DATA_CENTRE): 5,
    Client(READERS, method="HEAD"): 1,
    Client(READERS, purpose="prefetch"): 1,
}


class Traffic:
    def __init__(self) -> None:
        self.random = Random(1)
        self.today = datetime.now(UTC).replace(hour=0, minute=0, second=0)
        ids = [row.id for row in RDMRecord.model_cls.query.order_by("created")]
        # The builders describe a record as it is now, so it gets no hits from before that.
        self.records = [
            (max(r.updated, r.parent.updated).replace(tzinfo=UTC), r)
            for r in RDMRecord.get_records(ids)
            if not r.deletion_status.is_deleted
            and r.access.protection.record == r.access.protection.files == "public"
        ]
        self.records.sort(key=lambda pair: pair[0])
        self.files = {
            record.id: [file.object_version for file in record.files.values()]
            for _, record in self.records
            if record.files.enabled
        }

    def clients(self, age: int) -> Iterator[Client]:
        for client, most in DAILY.items():
            yield from [client] * self.random.randint(0, most)
        if age == WAVE:
            # Nothing gives these away but their number.
            yield from [Client(PROXIES)] * WAVE_VISITORS

    def queue(self, ages: Iterable[int], with_our_builder: bool) -> None:
        events: dict[str, list[dict]] = {VIEW: [], DOWNLOAD: []}
        for age in ages:
            day = self.today - timedelta(days=age)
            records = [record for since, record in self.records if since < day]
            for client in self.clients(age) if records else ():
                record = self.random.choice(records)
                kind, event = self.hit(client, record, with_our_builder)
                moment = day + timedelta(seconds=self.random.randrange(24 * 3600))
                event["timestamp"] = moment.replace(tzinfo=None).isoformat()
                events[kind].append(event)
        for kind, own in events.items():
            current_stats.publish(kind, own)

    def hit(
        self, client: Client, record: RDMRecord, with_our_builder: bool
    ) -> tuple[str, dict]:
        kind, target = VIEW, {}
        if self.files.get(record.id) and self.random.random() < 0.3:
            kind, target = DOWNLOAD, {"obj": self.random.choice(self.files[record.id])}
        headers = {"User-Agent": client.agent, "Sec-Purpose": client.purpose or ""}
        address = f"{client.network}{self.random.randrange(1, 2**16):x}"
        event: dict = {}
        with current_app.test_request_context(
            base_url=current_app.config["SITE_UI_URL"],
            method=client.method,
            headers=headers,
            environ_base={"REMOTE_ADDR": address},
        ):
            for builder in current_stats.get_event_emitter(kind).builders:
                if with_our_builder or builder is not enrich_event:
                    event = builder(event, current_app, record=record, **target)
        return kind, event


def _write_country_file(path: Path) -> None:
    writer = MMDBWriter(6, database_type="GeoLite2-Country")
    for network, code in COUNTRIES.items():
        writer.insert_network(IPSet([f"{network}/48"]), {"country": {"iso_code": code}})
    writer.to_db_file(str(path))


def send() -> None:
    say("Making the hits of robots")
    config, traffic = current_app.config, Traffic()
    last_plain = STRICT_FROM if config["COMMUNITY_STATS_ENABLED"] else 0
    traffic.queue(range(FIRST_ROBOT, last_plain, -1), with_our_builder=False)
    for kind in (VIEW, DOWNLOAD):
        EventsIndexer(**current_stats.events[kind].params).run()
    if config["COMMUNITY_STATS_ENABLED"]:
        # Our builder adds nothing until our indexer has run once.
        process_events([VIEW, DOWNLOAD])
        traffic.queue(range(STRICT_FROM, 0, -1), with_our_builder=True)
        with TemporaryDirectory() as folder:
            _write_country_file(countries := Path(folder, "countries.mmdb"))
            hosting = config["COMMUNITY_STATS_HOSTING"] | {"add": [f"{DATA_CENTRE}/48"]}
            with patch.dict(
                config,
                COMMUNITY_STATS_COUNTRY_DATABASE=countries,
                COMMUNITY_STATS_HOSTING=hosting,
            ):
                process_events([VIEW, DOWNLOAD])
    refresh_indices()
