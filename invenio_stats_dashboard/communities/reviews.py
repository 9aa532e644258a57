"""A community's review requests, from InvenioRDM's database.

InvenioRDM does not keep the moment at which a draft was submitted, so we note it.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from celery import current_app as celery
from flask import current_app
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records
from invenio_records_resources.services.records.components import ServiceComponent
from invenio_records_resources.services.uow import Operation
from invenio_requests.records.models import RequestEventModel, RequestMetadata
from sqlalchemy import and_, func, select

from ..catalog.series import GLOBAL
from ..opensearch import state
from ..opensearch.install import ensure_templates
from ..utils import as_moment, now

OPEN, ACCEPTED, DECLINED = "submitted", "accepted", "declined"
_CLOSED = (ACCEPTED, DECLINED, "cancelled", "expired")
#: Such a request is made and submitted in one step.
_INCLUSION = "community-inclusion"
_TASK = "invenio_stats_dashboard.tasks.note_submission"


class Review(NamedTuple):
    """It names neither who asked nor who decided."""

    id: str
    community_id: str
    status: str
    submitted: datetime
    #: Its submission was not noted, so ``submitted`` is when the request was created.
    is_from_creation: bool
    closed: datetime | None


class _NoteSubmission(Operation):
    def __init__(self, request_id: str) -> None:
        self._arguments = request_id, now().isoformat()

    def on_post_commit(self, uow: Any) -> None:
        try:
            celery.tasks[_TASK].apply_async(self._arguments, retry=False)
        except Exception:
            current_app.logger.exception("The time of a submission was not noted.")


class ReviewSubmissionComponent(ServiceComponent):
    """For the record service, whose components the review service runs too."""

    def submit_record(self, identity: Any, record: Any = None, **kwargs: Any) -> None:
        try:
            # Since InvenioRDM 14, a later version has a review of its own.
            review = getattr(record, "review", None) or record.parent.review
            self.uow.register(_NoteSubmission(str(review.id)))
        except Exception:
            current_app.logger.exception("A statistics hook failed.")


def note_submission(request_id: str, moment: str) -> None:
    ensure_templates()
    state.save(f"submitted:{request_id}", {"at": moment})


def reviews_of(scope: str) -> Iterator[Review]:
    """Yield every request that has been submitted; for the site, to any community."""
    request, event = RequestMetadata, RequestEventModel
    kind, status = (request.json[key].as_string() for key in ("type", "status"))
    receiver = request.json["receiver"]["community"].as_string()
    closes = and_(
        event.request_id == request.id,
        event.type == "L",
        event.json["payload"]["event"].as_string() == status,
    )
    closed = select(func.min(event.created)).where(closes).scalar_subquery()
    rows = db.session.execute(
        select(
            request.id, receiver, kind, status, request.created, request.updated, closed
        ).where(
            receiver.is_not(None) if scope == GLOBAL else receiver == scope,
            kind.in_(current_rdm_records.community_inclusion_service.supported_types),
            status.in_((OPEN, *_CLOSED)),
        )
    ).all()
    noted = state.read(*(f"submitted:{row[0]}" for row in rows if row[2] != _INCLUSION))
    for id_, community_id, type_, own_status, created, updated, ended in rows:
        at = noted.get(f"submitted:{id_}", {}).get("at")
        end = None if own_status == OPEN else as_moment(ended or updated)
        start = as_moment(at or created)
        is_from_creation = not at and type_ != _INCLUSION
        yield Review(
            str(id_),
            community_id,
            own_status,
            min(start, end or start),
            is_from_creation,
            end,
        )
