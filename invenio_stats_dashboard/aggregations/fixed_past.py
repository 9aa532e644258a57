"""The days that a change of the rules must leave alone, since they cannot be counted again."""

from datetime import date

from ..events import usage_log
from ..events.completeness import gaps
from ..events.migration.months import readable_months
from ..opensearch.client import IF_ANY, client
from ..opensearch.dsl import where
from ..utils import as_day, bucket_end
from .usage_checkpoints import Checkpoints


def last_fixed_day(today: date) -> date | None:
    """Give the day after which usage can be counted again with no loss, unless all of it can.

    Events may be gone, or in an index that takes no marks. The running totals can go on only
    from a checkpoint that includes those.
    """
    lost = (as_day(f"{gap.month}-01") for gap in gaps() if gap.is_in_ours)
    days = [*(bucket_end(month, "month") for month in lost), *_read_only_days()]
    return (Checkpoints().earliest_from(max(days)) or today) if days else None


def _read_only_days() -> list[date]:
    """A lifecycle policy may block old months. One that awaits migration gets a free copy."""
    found = client().indices.get_settings(
        index=usage_log.alias(),
        name="index.blocks.write,index.blocks.read_only",
        flat_settings=True,
        **IF_ANY,
    )
    unmigrated = {
        month.name for month, is_ours in readable_months().items() if not is_ours
    }
    blocked = [
        index
        for index, own in found.items()
        if "true" in own["settings"].values() and index not in unmigrated
    ]
    query = where({"terms": {"_index": blocked}}, usage_log.plausibly_dated())
    return list(usage_log.events_by_day(query)) if blocked else []
