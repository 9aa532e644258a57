"""Puts imported usage where landing pages find it: among InvenioRDM's own daily figures.

Each source has an index of its own there, with one document for each record.
"""

from collections.abc import Collection, Iterable, Iterator

from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.models import RDMRecordMetadata
from sqlalchemy import select

from ..catalog.marks import REPEAT, marked
from ..catalog.metrics import DOWNLOADS
from ..catalog.series import series_of
from ..events import sources, usage_log
from ..events.recounts import read_notes
from ..opensearch import state
from ..opensearch.bulk import BulkWriter, action
from ..opensearch.client import IF_ANY, SLOW, client, count, counts_by, groups, refresh
from ..opensearch.dsl import by_field, where
from ..records.database import parents_of
from ..runtime.short_tasks import require_time
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import DAY, Json, as_moment, batches, now

#: Matches those of InvenioRDM's figures that an import has written.
IS_OURS = {"wildcard": {"_index": "*-imported-*"}}
_DELTAS = series_of("usage", "delta")
#: InvenioRDM maps its counts as 32-bit integers.
_MOST = 2**31 - 1


def _index(source: str, kind: str) -> str:
    return prefixed(f"{names.figures_alias(kind)}-imported-{sources.key_of(source)}")


def _indices(source: str) -> str:
    return ",".join(_index(source, kind) for kind in usage_log.KINDS)


def update(again: bool = False) -> int:
    """Write the figures of each source whose events a run has marked; count the records."""
    written = 0
    for source in sources.read_all():
        is_due = again or not source["is_on_landing_pages"]
        if is_due and source["is_finished"] and _is_counted(source):
            require_time()
            written += _write(source["name"])
            sources.save({**source, "is_on_landing_pages": True})
    return written


def _is_counted(source: sources.Source) -> bool:
    (progress,) = state.read_progress([_DELTAS]).values()
    reach, noted = progress.reach(), read_notes([_DELTAS])[_DELTAS].days
    if not (reach and progress.updated) or noted:
        return False
    later = usage_log.between(reach + DAY, None)
    is_seen = as_moment(progress.updated) >= as_moment(source["updated"])
    return is_seen and not count(sources.indices(source["name"]), later)


def _write(source: str) -> int:
    used = set()
    with BulkWriter() as bulk:
        for kind in usage_log.KINDS:
            for figures in _figures(source, kind):
                used.add(figures["recid"])
                bulk.add(
                    action("index", _index(source, kind), figures["recid"], figures)
                )
    refresh(_indices(source))
    _reindex(used)
    return len(used)


def _figures(source: str, kind: str) -> Iterator[Json]:
    """Count as InvenioRDM does: with the hits that we leave out, once for each session."""
    inner: Json = {
        "repeats": {"filter": marked(REPEAT)},
        "size": {"sum": {"field": "size"}},
        "first": {"min": {"field": "timestamp", "format": "strict_date"}},
    }
    query = where(unless=[{"term": {"is_invenio_total": True}}])
    by_record = by_field("recid"), by_field("parent_recid")
    for (record, work), own in groups(
        sources.index(source, kind), query, *by_record, inner=inner
    ):
        yield {
            "timestamp": f"{own['first']['value_as_string']}T00:00:00",
            "updated_timestamp": now().isoformat(),
            "recid": record,
            "parent_recid": work,
            "count": min(own["doc_count"], _MOST),
            "unique_count": min(own["doc_count"] - own["repeats"]["doc_count"], _MOST),
            **({"volume": own["size"]["value"]} if kind == DOWNLOADS else {}),
        }


def remove(source: str) -> None:
    """Call this while the source still has its events, which name its records."""
    client().indices.delete(index=_indices(source), request_timeout=SLOW, **IF_ANY)
    _reindex(counts_by(sources.indices(source), where(), "recid"))


def _reindex(record_ids: Iterable[str]) -> None:
    """A landing page has its figures from the records' index, and shows all versions'."""
    works: Collection = {
        work
        for some in batches(record_ids, 10_000)
        for work in parents_of(some).values()
    }
    model = RDMRecordMetadata
    for some in batches(works, 10_000):
        query = select(model.id).where(model.parent_id.in_(some), ~model.is_deleted)
        records.indexer.bulk_index(db.session.scalars(query).all())
