"""The figures that may have been sent for a month that has no list of them.

Neither an exclusion nor a change to a record removes an event. So the month's events
still show every figure that an earlier report can have held.
"""

from collections.abc import Iterator
from datetime import date, datetime

from invenio_db import db
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from invenio_rdm_records.records.systemfields.deletion_status import (
    RecordDeletionStatusEnum,
)

from ..catalog.marks import EXCLUDED
from ..counter.months import month_end
from ..counter.report_types import METHODS, METRICS, RD1
from ..events import tool_hits, usage_log
from ..opensearch.client import counts_by
from ..opensearch.dsl import either, where
from ..records.database import select_by_pid
from ..records.identifiers import doi_of
from ..utils import DAY, Json, as_moment, batches, midnight
from .options import parse_month
from .sent_figures import BITS
from .submissions import Submission

_RECORDS_PER_QUERY = 1000
#: A download is an investigation too.
_METRICS = {"view": METRICS[RD1][:2], "download": METRICS[RD1]}


def possibly_sent(submission: Submission) -> Iterator[tuple[str, int]]:
    """Yield DOIs, each with the bits of some figures. A DOI may come several times."""
    month = parse_month(submission.month)
    is_once = submission.times_sent == 1 and submission.sent_at
    earliest = midnight(month_end(month) + DAY)
    first_sent = as_moment(str(submission.sent_at)) if is_once else earliest
    for kind in usage_log.KINDS:
        for method, index, query in _events(kind, month):
            bits = sum(BITS[method, metric] for metric in _METRICS[kind])
            for ids in batches(counts_by(index, query, "recid"), _RECORDS_PER_QUERY):
                yield from ((doi, bits) for doi in _dois(ids, first_sent))


def _events(kind: str, month: date) -> Iterator[tuple[str, str, Json]]:
    """Yield an access method, with an index and the query for its events there."""
    regular, machine = METHODS[RD1]
    during = usage_log.between(month, month_end(month))
    once_counted = either(
        where(unless=usage_log.never_counted(kind)), {"term": {"marks": EXCLUDED}}
    )
    by_machine = {"term": {"is_machine": True}}
    index = usage_log.alias(kind)
    yield regular, index, where(during, once_counted, unless=[by_machine])
    yield machine, index, where(during, once_counted, by_machine)
    yield machine, tool_hits.alias(), where(during, {"term": {"kind": kind}})


def _dois(record_ids: list[str], first_sent: datetime) -> Iterator[str]:
    """A record that has been hidden since before the first sending stays unnamed."""
    parent, record = RDMParentMetadata, RDMRecordMetadata
    query = select_by_pid(
        record_ids,
        record.json["pids"].label("pids"),
        parent.json["pids"].label("parent_pids"),
        record.json["access"].label("access"),
        record.deletion_status,
        record.updated,
    )
    for row in db.session.execute(query.join(parent, parent.id == record.parent_id)):
        is_public = (row.access or {}).get("record") == "public"
        is_live = row.deletion_status == RecordDeletionStatusEnum.PUBLISHED
        if (is_public and is_live) or as_moment(row.updated) >= first_sent:
            dois = (doi_of({"pids": pids}) for pids in (row.pids, row.parent_pids))
            yield from filter(None, dois)
