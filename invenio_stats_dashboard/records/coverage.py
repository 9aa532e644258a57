"""Which records lack the events that the database says they should have."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from invenio_communities.communities.records.models import CommunityMetadata
from invenio_db import db
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from sqlalchemy import select

from ..catalog.series import GLOBAL
from ..runtime.progress_bars import progress_bar
from ..utils import Json
from . import membership_log
from .database import communities_of
from .history import spans_of
from .selection import Selection


def coverage(selection: Selection) -> Json:
    """Count the selected records, and those with no open stay in one of their scopes."""
    records = lacking = 0
    expected: Counter[str] = Counter()
    missing: Counter[str] = Counter()
    with progress_bar(
        "Membership log", selection.count_records(), "records"
    ) as advance:
        for scopes_of in _memberships(selection):
            spans = spans_of(
                hit["_source"]
                for hit in membership_log.events_of("record_id", scopes_of)
            )
            logged = {key for key, own in spans.items() if own[-1][1] is None}
            for record, scopes in scopes_of.items():
                absent = [scope for scope in scopes if (record, scope) not in logged]
                expected.update(scopes)
                missing.update(absent)
                lacking += bool(absent)
            records += len(scopes_of)
            advance(len(scopes_of))
    community = CommunityMetadata
    named = select(community.id, community.slug).where(
        community.id.in_(expected.keys() - {GLOBAL})
    )
    slugs = {str(id_): slug for id_, slug in db.session.execute(named)}
    return {
        "records": records,
        "lacking_events": lacking,
        "scopes": {
            scope: {
                "slug": slugs.get(scope),
                "records": count,
                "lacking_events": missing[scope],
            }
            for scope, count in expected.most_common()
        },
    }


def _memberships(selection: Selection) -> Iterator[dict[str, list[str]]]:
    record, parent, only = RDMRecordMetadata, RDMParentMetadata, selection.scopes
    for batch in selection.parents():
        query = (
            selection.records(record.json["id"].as_string(), parent.json)
            .join(parent, parent.id == record.parent_id)
            .where(record.id.in_(list(chain(*batch.values()))))
        )
        yield {
            record_id: [
                s for s in (GLOBAL, *communities_of(data)) if s in (only or [s])
            ]
            for record_id, data in db.session.execute(query)
        }
