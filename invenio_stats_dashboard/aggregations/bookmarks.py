"""Our entries among invenio-stats's bookmarks: when each aggregator last looked."""

from collections.abc import Iterable
from datetime import date, datetime

from invenio_stats.bookmark import BookmarkAPI

from ..opensearch.bulk import action
from ..opensearch.client import client, delete_matching, groups
from ..opensearch.dsl import any_of, by_field, on_days, where
from ..opensearch.state import OVERLAP
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import as_moment


def read(aggregations: Iterable[str], now: datetime) -> dict[str, datetime]:
    """Give each aggregator's latest bookmark, less the overlap, where it has one.

    A bookmark from the future, left by a wrong clock, would hide changes; it is ignored.
    """
    index, latest = prefixed(names.BOOKMARKS), {"latest": {"max": {"field": "date"}}}
    until_now = {"range": {"date": {"lte": (now + OVERLAP).isoformat()}}}
    query = where(any_of("aggregation_type", list(aggregations)), until_now)
    found = list(groups(index, query, by_field("aggregation_type"), inner=latest))
    if not found:
        # InvenioRDM's index is strict, and has no template to be made from.
        client().indices.create(index=index, body=BookmarkAPI.MAPPINGS, ignore=400)
    return {
        name: as_moment(bucket["latest"]["value_as_string"]) - OVERLAP
        for (name,), bucket in found
    }


def save_action(aggregation: str, moment: datetime) -> bytes:
    """Make the write for a bookmark; ``read`` must have been called before."""
    stamp = moment.isoformat()
    body = {"date": stamp, "aggregation_type": aggregation}
    return action("index", prefixed(names.BOOKMARKS), f"{aggregation}:{stamp}", body)


def delete(aggregation: str, since: date | None) -> None:
    own = {"term": {"aggregation_type": aggregation}}
    delete_matching(prefixed(names.BOOKMARKS), where(own, on_days("date", since, None)))
