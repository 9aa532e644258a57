"""Our entries among invenio-stats's bookmarks: when each aggregator last looked."""

from collections.abc import Iterable
from datetime import date, datetime

from invenio_stats.bookmark import BookmarkAPI

from ..opensearch.bulk import action
from ..opensearch.client import aggregate, client, delete_matching
from ..opensearch.dsl import any_of, on_days, where
from ..opensearch.state import OVERLAP
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import as_moment


def read(aggregations: Iterable[str], now: datetime) -> dict[str, datetime]:
    """Give each aggregator's latest bookmark, less the overlap, where it has one.

    A bookmark from the future, left by a wrong clock, would hide changes; it is ignored.
    """
    wanted, index = list(aggregations), prefixed(names.BOOKMARKS)
    until_now = {"range": {"date": {"lte": (now + OVERLAP).isoformat()}}}
    by_name = {
        "terms": {"field": "aggregation_type", "size": len(wanted)},
        "aggs": {"latest": {"max": {"field": "date"}}},
    }
    query = where(any_of("aggregation_type", wanted), until_now)
    found = aggregate(index, query, names=by_name)["names"]
    if not found:
        # InvenioRDM's index is strict, and has no template to be made from.
        client().indices.create(index=index, body=BookmarkAPI.MAPPINGS, ignore=400)
    return {
        bucket["key"]: as_moment(bucket["latest"]["value_as_string"]) - OVERLAP
        for bucket in found.get("buckets", ())
    }


def save_action(aggregation: str, moment: datetime) -> bytes:
    """Make the write for a bookmark; ``read`` must have been called before."""
    stamp = moment.isoformat()
    body = {"date": stamp, "aggregation_type": aggregation}
    return action("index", prefixed(names.BOOKMARKS), f"{aggregation}:{stamp}", body)


def delete(aggregation: str, since: date | None) -> None:
    own = {"term": {"aggregation_type": aggregation}}
    delete_matching(prefixed(names.BOOKMARKS), where(own, on_days("date", since, None)))
