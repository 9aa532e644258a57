"""Subscriptions in OpenSearch. Each change names the version that it starts from."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import NamedTuple

from ..opensearch.bulk import ConflictError, action, write
from ..opensearch.client import client, fetch_all
from ..opensearch.dsl import where
from ..opensearch.install import ensure_templates
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import Json, as_day, optional_day
from .schedule import Subscription

_ATTEMPTS = 5


class Stored(NamedTuple):
    subscription: Subscription
    seq_no: int
    primary_term: int


def _index() -> str:
    return prefixed(names.SUBSCRIPTIONS)


def _parsed(source: Json) -> Subscription:
    return Subscription(
        source["user_id"],
        source["scope"],
        source["own"],
        source["frequency"],
        as_day(source["done_through"]),
        optional_day(source.get("retry_on")),
    )


def read_all() -> list[Subscription]:
    found = (_parsed(hit["_source"]) for hit in fetch_all(_index(), where()))
    return sorted(found, key=lambda subscription: subscription.id)


def read(id_: str) -> Stored | None:
    hit = client().get(index=_index(), id=id_, ignore=404)
    if not hit.get("found"):
        return None
    return Stored(_parsed(hit["_source"]), hit["_seq_no"], hit["_primary_term"])


def save(old: Stored | None, new: Subscription) -> None:
    """Store ``new``, or raise ``ConflictError`` if ``old`` is no longer what is there."""
    if old is None:
        ensure_templates()
        write([action("create", _index(), new.id, asdict(new))])
    else:
        version = {"if_seq_no": old.seq_no, "if_primary_term": old.primary_term}
        write([action("index", _index(), new.id, asdict(new), **version)])


def change(
    id_: str, changed: Callable[[Subscription | None], Subscription | None]
) -> None:
    """Store what ``changed`` makes of the present state; None leaves it as it is."""
    for _ in range(_ATTEMPTS):
        old = read(id_)
        with suppress(ConflictError):
            if new := changed(old.subscription if old else None):
                save(old, new)
            return
    raise ConflictError(f"The subscription {id_} keeps being changed by others.")


def remove(id_: str) -> None:
    client().delete(index=_index(), id=id_, refresh=True, ignore=404)
