"""Service components. They say which works to look at, never what happened.

The host's hooks fire before a change, twice, or for a change that then fails.
"""

from collections.abc import Callable, Iterable
from typing import Any
from uuid import UUID

from flask import current_app
from invenio_db import db
from invenio_records_resources.services.records.components import ServiceComponent
from invenio_records_resources.services.uow import Operation

from ..records import parents_of
from ..search_indices.client import waiting_at_most
from .sync import sync

#: A depositor is waiting; what takes longer is left to the next run.
HOOK_SECONDS: float = 10


class SyncOperation(Operation):
    """Syncs the works that a unit of work has touched, once, after its commit."""

    def __init__(self) -> None:
        self.parent_uuids: set[UUID] = set()
        self.record_ids: set[str] = set()

    def on_post_commit(self, uow: Any) -> None:
        try:
            with db.session.begin_nested(), waiting_at_most(HOOK_SECONDS):
                named = parents_of(self.record_ids).values() if self.record_ids else ()
                sync(sorted({*self.parent_uuids, *named}))
        except Exception:
            current_app.logger.exception(
                "The membership log was not updated; the next statistics run will."
            )


class _SyncComponent(ServiceComponent):
    def _look_at(self, choose: Callable[[SyncOperation], None]) -> None:
        try:
            operation = getattr(self.uow, "community_stats_sync", None)
            if operation is None:
                operation = self.uow.community_stats_sync = SyncOperation()
                self.uow.register(operation)
            choose(operation)
        except Exception:
            current_app.logger.exception("A statistics hook failed.")

    def _look_at_work(self, identity: Any, record: Any = None, **kwargs: Any) -> None:
        self._look_at(lambda sync: sync.parent_uuids.add(record.parent.id))

    def _look_at_records(self, record_ids: Callable[[], Iterable[str]]) -> None:
        self._look_at(lambda sync: sync.record_ids.update(record_ids()))


class RecordCommunityEventComponent(_SyncComponent):
    """For the record service."""

    publish = delete_record = restore_record = _SyncComponent._look_at_work
    lift_embargo = update_tombstone = _SyncComponent._look_at_work


class RecordCommunityEventTrackingComponent(_SyncComponent):
    """For the record-communities service."""

    add_community = _SyncComponent._look_at_work
    # InvenioRDM 13's name for the hook, and 14's.
    remove_community = remove_community_from_record = _SyncComponent._look_at_work

    def bulk_add(self, identity: Any, record_ids: Any = (), **kwargs: Any) -> None:
        # An iterator is the host's to use up; the hourly run will find those records.
        if isinstance(record_ids, list | tuple | set):
            self._look_at_records(lambda: map(str, record_ids))


class CommunityAcceptedEventComponent(_SyncComponent):
    """For the request-events service: an accepted submission or inclusion."""

    def create(self, identity: Any, event: Any = None, **kwargs: Any) -> None:
        def accepted_records() -> list[str]:
            # The request itself still says "submitted" at this moment.
            if (event.get("payload") or {}).get("event") != "accepted":
                return []
            topic = event.model.request.json.get("topic") or {}
            return [topic["record"]] if "record" in topic else []

        self._look_at_records(accepted_records)
