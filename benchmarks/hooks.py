"""What the package adds to InvenioRDM's own work: two applications, taking turns."""

import statistics
import time
from collections.abc import Callable
from io import BytesIO

from flask import Flask, current_app
from invenio_access.permissions import system_identity
from invenio_queues.proxies import current_queues
from invenio_rdm_records.proxies import current_rdm_records_service as records

from invenio_stats_dashboard.opensearch.install import announce_mappings

from . import workload as w
from .browser import request
from .reading import index_vocabularies
from .site import build_app

_WARM_UP = 3


def _draft(authors: int, files: int) -> str:
    people = [
        {
            "person_or_org": {"type": "organizational", "name": f"Group {n}"},
            "affiliations": [{"id": w.AFFILIATIONS[n % len(w.AFFILIATIONS)]}],
        }
        for n in range(authors)
    ]
    metadata = {
        "title": "A deposit",
        "publication_date": "2020-01-01",
        "resource_type": {"id": w.RESOURCE_TYPES[0]},
        "publisher": w.PUBLISHERS[0],
        "creators": people,
        "subjects": [{"id": id_} for id_ in w.SUBJECTS[:3]],
        "languages": [{"id": w.LANGUAGES[0]}],
    }
    access = {"record": "public", "files": "public"}
    id_ = records.create(system_identity, {"access": access, "metadata": metadata}).id
    keys = [f"file{n}.bin" for n in range(files)]
    records.draft_files.init_files(system_identity, id_, [{"key": k} for k in keys])
    for key in keys:
        content = BytesIO(b"x" * 1000)
        records.draft_files.set_file_content(system_identity, id_, key, content, 1000)
        records.draft_files.commit_file(system_identity, id_, key)
    return str(id_)


def _timed(step: Callable[[], object]) -> float:
    began = time.perf_counter()
    step()
    return time.perf_counter() - began


def _in_turns(
    apps: list[Flask], rounds: int, step: Callable[[Flask], float]
) -> tuple[float, float]:
    """Give InvenioRDM's median time, and the median of what is added to it."""
    pairs = []
    for number in range(-min(_WARM_UP, rounds - 1), rounds):
        times = {app: step(app) for app in apps[:: 1 if number % 2 else -1]}
        if number >= 0:
            pairs.append((times[apps[0]], times[apps[1]] - times[apps[0]]))
    host, added = map(statistics.median, zip(*pairs, strict=True))
    return host, added


def added_time(
    servers: dict[str, str],
    authors: int,
    files: int,
    publications: int,
    views: int,
    downloads: int,
) -> dict[str, tuple[float, float]]:
    """Time a record of some shape, without the package and with it."""
    apps = [
        build_app(servers, COMMUNITY_STATS_ENABLED=False),
        current_app._get_current_object(),
    ]
    announce_mappings()
    index_vocabularies()
    published = []

    def publish(app: Flask) -> float:
        with app.app_context():
            published.append(id_ := _draft(authors, files))
        with app.app_context():
            return _timed(lambda: records.publish(system_identity, id_))

    def visiting(path: str) -> Callable[[Flask], float]:
        return lambda app: _timed(
            lambda: request(app, f"/records/{published[0]}{path}")
        )

    found = {
        "publish": _in_turns(apps, publications, publish),
        "landing page": _in_turns(apps, views, visiting("")),
        "download": _in_turns(apps, downloads, visiting("/files/file0.bin?download=1")),
    }
    for name in ("stats-record-view", "stats-file-download"):
        events = list(current_queues.queues[name].consume())
        enriched = sum("community_ids" in event for event in events)
        if not events or 2 * enriched != len(events):
            raise SystemExit(f"{enriched} of {len(events)} in {name} were enriched.")
    return found
