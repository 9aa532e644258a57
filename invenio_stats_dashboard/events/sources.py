"""The sources that usage has been imported from: their indices, and what is known of them."""

from typing import TypedDict

from ..catalog.series import series_of
from ..opensearch import state
from ..opensearch.client import groups
from ..opensearch.dsl import by_field, where
from ..runtime.cache import cached
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import digest, spelling
from . import usage_log

_KIND = "import"


class Source(TypedDict):
    name: str
    #: When usage was last written for it. Moments are ISO text.
    updated: str
    #: False from before its first write until after its last.
    is_finished: bool
    #: Whether the landing pages have all its usage.
    is_on_landing_pages: bool
    #: Tells whether its visitors were hashed with the secret that the site has now.
    secret_check: str


class Span(TypedDict):
    """The days on which a source has single hits, or counts for one kind of period."""

    source: str
    period: str | None
    first_day: str
    last_day: str


def key_of(name: str) -> str:
    """Give what stands for a source in the names of indices, in whatever letter case."""
    return digest(spelling(name))[:12]


def index(name: str, kind: str) -> str:
    return prefixed(f"{names.IMPORTED}-{kind}-{key_of(name)}")


def indices(name: str) -> str:
    return ",".join(index(name, kind) for kind in usage_log.ALL_KINDS)


def _id(name: str) -> str:
    return f"{_KIND}:{key_of(name)}"


def read(name: str) -> Source | None:
    found: Source | None = state.read_one(_id(name)).get("source")
    return found


def read_all() -> list[Source]:
    found = [own["source"] for own in state.read_kind(_KIND).values()]
    return sorted(found, key=lambda source: spelling(source["name"]))


def save(source: Source) -> None:
    state.save(_id(source["name"]), {"kind": _KIND, "source": source})


def delete_action(name: str) -> bytes:
    return state.delete_action(_id(name))


def spans(scope: str) -> list[Span]:
    """Say what a scope's figures have of each source, as of the last run."""

    def compute() -> list[Span]:
        days = {
            name: {how: {"field": "timestamp", "format": "strict_date"}}
            for name, how in (("first", "min"), ("last", "max"))
        }
        found = groups(
            usage_log.imported(),
            where(*usage_log.in_scope(scope)),
            by_field("imported_from"),
            by_field("imported_period", with_missing=True),
            inner=days,
        )
        return [
            Span(
                source=source,
                period=period,
                first_day=own["first"]["value_as_string"],
                last_day=own["last"]["value_as_string"],
            )
            for (source, period), own in found
        ]

    (progress,) = state.read_progress([series_of("usage", "delta")]).values()
    return list(cached(["imported", scope, progress.stamp], compute))
