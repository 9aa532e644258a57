"""The event indices, and which of them have yet to be migrated."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from ...opensearch.client import IF_ANY, SLOW, client, search
from ...opensearch.dsl import MOST_TERMS
from ...search_indices import names
from ...search_indices.names import prefixed
from ...search_indices.templates import STAMP, configured_kinds
from ...utils import DAY, Json
from .. import usage_log


@dataclass(frozen=True)
class Month:
    """What one of InvenioRDM's index names holds: a month, or on some sites a year."""

    kind: str
    #: With the prefix. After the migration it is an alias of the copy.
    name: str

    @classmethod
    def of(cls, kind: str, index: str) -> "Month":
        """Give the month that an index made from our templates belongs to."""
        return cls(kind, index.removesuffix(names.MIGRATED))

    @property
    def copy(self) -> str:
        return self.name + names.MIGRATED

    @property
    def backup(self) -> str:
        """Outside InvenioRDM's patterns, so that nothing counts these events again."""
        return prefixed(f"backup-{self.name.removeprefix(prefixed(''))}")

    @property
    def read_alias(self) -> str:
        return usage_log.alias(self.kind)

    @property
    def period(self) -> str:
        return self.name.removeprefix(f"{self.read_alias}-")

    @property
    def order(self) -> tuple[str, str]:
        return self.period, self.kind


@dataclass(frozen=True)
class Choice:
    """Kinds of event, and months as ``YYYY-MM``; none means all."""

    kinds: Collection[str] = ()
    months: Collection[str] = ()

    def __contains__(self, month: Month) -> bool:
        own = month.period
        has_month = any(m.startswith(own) or own.startswith(m) for m in self.months)
        has_kind = month.kind in (self.kinds or [month.kind])
        return has_kind and (has_month or not self.months)


def list_indices(*patterns: str, with_closed: bool = True) -> Json:
    """Give each matching index's aliases, ``_meta`` and UUID, and whether it is closed."""
    return client().indices.get(
        index=",".join(patterns),
        filter_path="*.aliases,*.mappings._meta,*.settings.index.uuid,"
        "*.settings.index.verified_before_close",
        expand_wildcards="open,closed" if with_closed else "open",
        request_timeout=SLOW,
        **IF_ANY,
    )


def readable_months(*kinds: str) -> dict[Month, bool]:
    """Say of each index behind InvenioRDM's aliases whether our template made it.

    A kind of event that the site no longer records has no template to be migrated to.
    """
    found = list_indices(usage_log.alias(*kinds or usage_log.KINDS), with_closed=False)
    return {
        Month(kind, index): STAMP in own.get("mappings", {}).get("_meta", {})
        for kind in kinds or usage_log.KINDS
        for index, own in found.items()
        if kind in configured_kinds()
        and usage_log.alias(kind) in (index, *own.get("aliases", ()))
    }


def event_counts() -> dict[str, int]:
    """Count each index's events. This overlooks a closed one, so it must feed no figure."""
    aggs = {"indices": {"terms": {"field": "_index", "size": MOST_TERMS}}}
    index = usage_log.alias(*usage_log.KINDS)
    found = search(index, {"size": 0, "aggs": aggs}, **IF_ANY)
    buckets = found.get("aggregations", {}).get("indices", {}).get("buckets", ())
    return {bucket["key"]: bucket["doc_count"] for bucket in buckets}


def old_months() -> list[Month]:
    """List the months that have yet to be migrated, oldest first."""
    found = (month for month, is_ours in readable_months().items() if not is_ours)
    return sorted(found, key=lambda month: month.order)


def last_ready_day(today: date) -> date:
    """Give the day before the first month that has events in an old index."""
    if not (old := [month.name for month in old_months()]):
        return today
    first = usage_log.first_day(today, {"terms": {"_index": old}})
    return first.replace(day=1) - DAY if first else today
