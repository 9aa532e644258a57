"""How long a reader waits: the first tab, a top list, and InvenioRDM's search beside them."""

import gzip
import statistics
import time
from collections.abc import Callable
from datetime import date, timedelta
from itertools import product
from typing import Any
from unittest.mock import patch

from dateutil.relativedelta import relativedelta
from flask import current_app
from invenio_cache import current_cache
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records_service
from invenio_rdm_records.records.api import RDMRecord
from invenio_search import current_search_client as search
from invenio_vocabularies.proxies import current_service as vocabularies
from invenio_vocabularies.records.api import Vocabulary
from sqlalchemy import select

from invenio_stats_dashboard.catalog.series import SERIES
from invenio_stats_dashboard.opensearch.bulk import write
from invenio_stats_dashboard.opensearch.state import read_progress
from invenio_stats_dashboard.queries.explore import grouping
from invenio_stats_dashboard.utils import today

from .browser import request
from .site import PREFIX

ROUNDS = 9
#: One page of InvenioRDM's search interface.
_SEARCH = "/api/records?size=10"


def index_vocabularies() -> None:
    ids = db.session.scalars(select(Vocabulary.model_cls.id))
    for entry in Vocabulary.get_records(list(ids)):
        vocabularies.indexer.index(entry)
    search.indices.refresh(f"{PREFIX}vocabularies*")


def index_records(uuids: list) -> None:
    """Give InvenioRDM's search something to find; with so few, it is at its quickest."""
    index_vocabularies()
    for record in RDMRecord.get_records(uuids):
        record.versions.set_latest()
        db.session.commit()
        current_rdm_records_service.indexer.index(record)
    search.indices.refresh(f"{PREFIX}rdmrecords*")


def first_day(last: date) -> date:
    """Begin the twelve months that end with a day's."""
    return (last.replace(day=1) - timedelta(days=320)).replace(day=1)


def _year() -> tuple[date, date]:
    return first_day(today()), today()


def _first_tab() -> dict:
    """Make the request that the default layout's first tab sends, with its comparison."""
    first, last = _year()
    views = {"period": "custom", "date": f"{first},{last}", "metrics": "unique_views"}
    queries = [
        ("explore-aggregate", views),
        ("explore-breakdown", views | {"by": "parent", "page": 1, "pageSize": 50}),
        ("explore-breakdown", views | {"by": "country", "page": 1, "pageSize": 50}),
        ("stats-progress", {}),
        ("stats-notes", {}),
    ]
    chart = {"granularity": "month", "subcounts": [], "distinct": False}
    for key, back in product(("record_snapshots_added", "usage_deltas"), (0, 1)):
        start, end = (str(day - relativedelta(years=back)) for day in (first, last))
        dates = {"start_date": start, "end_date": end}
        queries.append(("stats", chart | dates | {"series": [key]}))
    return {
        f"q{n}": {
            "stat": f"community-{stat}",
            "params": {"community_id": "global", **own},
        }
        for n, (stat, own) in enumerate(queries)
    }


def _outdate_answers() -> None:
    """What each run does to our cache."""
    write(
        own.save_action(series)
        for series, own in read_progress(SERIES.values()).items()
    )


def _count_anew() -> None:
    _outdate_answers()
    search.indices.clear_cache(index=f"{PREFIX}*", request=True, query=True)


def _forget_everything() -> None:
    _count_anew()
    redis = current_cache.cache._write_client
    for key in redis.scan_iter(f"*{PREFIX}stats-community:answer:*", count=10_000):
        redis.delete(key)


def _medians(**steps: tuple[Callable[[], Any], Callable[[], Any]]) -> dict[str, float]:
    """Time the steps in turn, each after its preparation; the first round warms up."""
    times: dict[str, list[float]] = {name: [] for name in steps}
    for _ in range(ROUNDS + 1):
        for name, (prepare, step) in steps.items():
            prepare()
            began = time.perf_counter()
            step()
            times[name].append(time.perf_counter() - began)
    return {name: statistics.median(own[1:]) for name, own in times.items()}


def first_tab(expected_views: int) -> dict[str, float]:
    app, body = current_app._get_current_object(), _first_tab()

    def tab() -> Any:
        return request(app, "/api/stats", json=body)

    found = _medians(
        search=(lambda: None, lambda: request(app, _SEARCH)),
        uncached=(_forget_everything, tab),
        cold=(_outdate_answers, tab),
        warm=(lambda: None, tab),
    )
    answer = tab()
    if (views := answer.json["q0"]["results"]["unique_views"]) != expected_views:
        raise SystemExit(f"The tab shows {views} views, not {expected_views}.")
    if not request(app, _SEARCH).json["hits"]["hits"]:
        raise SystemExit("InvenioRDM's search finds nothing.")
    return found | {"bytes": len(gzip.compress(answer.data))}


def by_creator(name: str) -> dict[str, float]:
    """Time a year's views and downloads of a creator's records, with no cache."""
    app = current_app._get_current_object()
    path = "/api/stats/aggregate?period=custom&date={},{}&creator={}".format(
        *_year(), name
    )
    if not any(request(app, path).json["results"].values()):
        raise SystemExit(f"The records of {name} have no usage.")
    return _medians(creator=(_forget_everything, lambda: request(app, path)))


def top_list(country: str) -> dict[str, float]:
    """Time a year's most viewed records from one country, and the searches behind that."""
    app = current_app._get_current_object()
    path = (
        "/api/stats/breakdown?by=pid&metrics=unique_views&period=custom"
        "&date={},{}&country={}".format(*_year(), country)
    )
    _forget_everything()
    with patch.object(grouping, "search", wraps=grouping.search) as watched:
        if not request(app, path).json["results"]:
            raise SystemExit("The top list is empty.")
    sent = [call.args[:2] for call in watched.call_args_list]
    return _medians(
        bare=(
            _count_anew,
            lambda: [search.search(index=i, body=body) for i, body in sent],
        ),
        ours=(_count_anew, lambda: request(app, path)),
    )
