"""Service components. They say which works to look at, never what happened.

InvenioRDM's hooks fire before a change, twice, or for a change that then fails.
"""

from collections.abc import Callable, Collection, Iterable
from typing import Any
from uuid import UUID

from celery import current_app as celery
from flask import current_app
from invenio_records_resources.services.records.components import ServiceComponent
from invenio_records_resources.services.uow import Operation

from ..opensearch.client import waiting_at_most
from ..runtime.transactions import short_transactions
from ..utils import batches
from .database import parents_of
from .describer import Describer
from .sync import BATCH, Syncer

#: A depositor is waiting; what takes longer is left to the next run.
HOOK_SECONDS: float = 10

_LEFT_TO_THE_RUN = "The membership log was not updated; the next statistics run will."
_TASK = "invenio_stats_dashboard.tasks.sync_membership_log"


def sync_now(parent_uuids: Iterable[UUID], record_ids: Collection[str] = ()) -> None:
    """Sync these works, and those of these records. A failure is left to the next run."""
    try:
        # Another context has a session of its own, which sees committed rows, and whose
        # failure cannot fail InvenioRDM's.
        with (
            current_app.app_context(),
            short_transactions(),
            waiting_at_most(HOOK_SECONDS),
        ):
            named = parents_of(record_ids).values() if record_ids else ()
            syncer = Syncer(None, Describer())
            for batch in batches(sorted({*parent_uuids, *named}), BATCH):
                syncer.sync(batch)
    except Exception:
        current_app.logger.exception(_LEFT_TO_THE_RUN)


class SyncOperation(Operation):
    """Syncs the works that a unit of work has touched, once, after its commit."""

    def __init__(self) -> None:
        self.parent_uuids: set[UUID] = set()
        self.record_ids: set[str] = set()
        #: The database itself dates a publication and an acceptance, so a task may log
        #: them later. Any other change is dated by when it is seen.
        self.can_wait = True

    def on_post_commit(self, uow: Any) -> None:
        if not (self.parent_uuids or self.record_ids):
            return
        if not self.can_wait:
            return sync_now(self.parent_uuids, self.record_ids)
        try:
            named = list(map(str, self.parent_uuids)), list(self.record_ids)
            celery.tasks[_TASK].apply_async(named, retry=False)
        except Exception:
            current_app.logger.exception(_LEFT_TO_THE_RUN)


class _SyncComponent(ServiceComponent):
    def _look_at(self, choose: Callable[[SyncOperation], None], can_wait: bool) -> None:
        try:
            operation = getattr(self.uow, "community_stats_sync", None)
            if operation is None:
                operation = self.uow.community_stats_sync = SyncOperation()
                self.uow.register(operation)
            operation.can_wait &= can_wait
            choose(operation)
        except Exception:
            current_app.logger.exception("A statistics hook failed.")

    def _look_at_work(self, identity: Any, record: Any = None, **kwargs: Any) -> None:
        self._look_at(lambda sync: sync.parent_uuids.add(record.parent.id), False)


class RecordCommunityEventComponent(_SyncComponent):
    """For the record service."""

    delete_record = restore_record = _SyncComponent._look_at_work
    lift_embargo = update_tombstone = _SyncComponent._look_at_work

    def publish(
        self, identity: Any, record: Any = None, draft: Any = None, **kwargs: Any
    ) -> None:
        # What an edit takes out of a record must leave the statistics at once.
        is_first = getattr(draft, "fork_version_id", None) is None
        self._look_at(lambda sync: sync.parent_uuids.add(record.parent.id), is_first)


class RecordCommunityEventTrackingComponent(_SyncComponent):
    """For the record-communities service."""

    add_community = _SyncComponent._look_at_work

    def remove_community(
        self, identity: Any, record: Any = None, **kwargs: Any
    ) -> None:
        def look(operation: SyncOperation) -> None:
            parent_uuid = record.parent.id
            operation.parent_uuids.add(parent_uuid)
            # The stay may still wait for its task, and the database is about to forget it.
            sync_now([parent_uuid])

        self._look_at(look, False)

    # The first is InvenioRDM 13's name for the hook, and this is 14's.
    remove_community_from_record = remove_community

    def bulk_add(self, identity: Any, record_ids: Any = (), **kwargs: Any) -> None:
        # An iterator is InvenioRDM's to use up; the hourly run will find those records.
        if isinstance(record_ids, list | tuple | set):
            ids = map(str, record_ids)
            self._look_at(lambda sync: sync.record_ids.update(ids), False)


class CommunityAcceptedEventComponent(_SyncComponent):
    """For the request-events service: an accepted submission or inclusion."""

    def create(self, identity: Any, event: Any = None, **kwargs: Any) -> None:
        def look(operation: SyncOperation) -> None:
            # The request itself still says "submitted" at this moment.
            if (event.get("payload") or {}).get("event") == "accepted":
                topic = event.model.request.json.get("topic") or {}
                if "record" in topic:
                    operation.record_ids.add(topic["record"])

        self._look_at(look, can_wait=True)
