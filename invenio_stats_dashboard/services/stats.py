"""The service for the membership log and the series."""

from collections.abc import Callable, Iterable
from typing import Any

from celery import current_app as celery
from invenio_stats.proxies import current_stats
from marshmallow import ValidationError

from ..aggregations.job import Job
from ..catalog.series import GLOBAL
from ..communities import scopes, storage
from ..communities.custom_fields import FIELDS
from ..config.statistics import CommunityStatsAggregationTask
from ..errors import InvalidInputError, shown
from ..events.factory import UsageEventFactory
from ..records.backfill import sync_selection
from ..records.coverage import coverage
from ..records.database import parents_of
from ..records.selection import Selection
from ..runs.pipeline import run_pipeline
from ..runs.status import status
from ..runtime.transactions import short_transactions
from ..settings import require_enabled
from ..utils import Json
from ..verification import Difference, verify
from .arguments import DayLike, listed, parse_range, require_manager, resolve_scopes


class CommunityStatsService:
    """Communities go by UUID or slug, and days are dates or ``YYYY-MM-DD``."""

    def resolve_scope(self, identity: Any, community_id: Any) -> str:
        """Give a scope that may be read, or raise as InvenioRDM does for that community."""
        require_enabled()
        return scopes.readable_scope(identity, community_id)

    def can_read(self, identity: Any, community_id: Any) -> bool:
        return scopes.can_read(identity, community_id)

    def read_stats(
        self,
        identity: Any,
        community_id: Any = GLOBAL,
        start_date: DayLike = None,
        end_date: DayLike = None,
        **params: Any,
    ) -> dict[str, list[Json]]:
        """Read the eight series; ``params`` are the other ones of ``community-stats``."""
        scope = self.resolve_scope(identity, community_id)
        query = current_stats.get_query("community-stats")
        params |= {"start_date": start_date, "end_date": end_date}
        return dict(query.run(community_id=scope, **params))

    def aggregate_stats(
        self,
        identity: Any,
        community_ids: Iterable[Any] | None = None,
        start_date: DayLike = None,
        end_date: DayLike = None,
        eager: bool = False,
        update_bookmark: bool = True,
        ignore_bookmark: bool = False,
        catch_up_days: int | None = None,
    ) -> Json:
        """Aggregate all that is outstanding, and count a range again if one is given.

        Gives the run's report if ``eager``, and else the ``task_id`` of a Celery task.
        """
        require_manager(identity)
        start, end = parse_range(start_date, end_date)
        own = resolve_scopes(community_ids)
        if eager:
            job = Job(own, start, end, update_bookmark, ignore_bookmark, catch_up_days)
            return dict(run_pipeline(job))
        task = celery.tasks[CommunityStatsAggregationTask["task"]].delay(
            community_ids=own,
            start_date=start and start.isoformat(),
            end_date=end and end.isoformat(),
            update_bookmark=update_bookmark,
            ignore_bookmark=ignore_bookmark,
            limit_catch_up=catch_up_days is not None,
            catch_up_days=catch_up_days,
        )
        return {"task_id": task.id}

    @short_transactions()
    def generate_record_community_events(
        self,
        identity: Any,
        community_ids: Iterable[Any] | None = None,
        record_ids: Iterable[str] | None = None,
        start_date: DayLike = None,
        end_date: DayLike = None,
    ) -> Json:
        """Log what is missing for the works of these records; dates bound their creation."""
        require_manager(identity)
        selection = _selection(community_ids, record_ids, start_date, end_date)
        return {
            "records": selection.count_records(),
            "written": sync_selection(selection),
        }

    def record_community_events_status(
        self,
        identity: Any,
        community_ids: Iterable[Any] | None = None,
        record_ids: Iterable[str] | None = None,
        start_date: DayLike = None,
        end_date: DayLike = None,
    ) -> Json:
        """Count the records that lack events, in all and by scope."""
        require_manager(identity)
        return coverage(_selection(community_ids, record_ids, start_date, end_date))

    @short_transactions()
    def generate_usage_events(
        self,
        identity: Any,
        start_date: DayLike = None,
        end_date: DayLike = None,
        event_start_date: DayLike = None,
        event_end_date: DayLike = None,
        **options: Any,
    ) -> dict[str, int]:
        """Store synthetic usage; the options are ``UsageEventFactory.generate``'s."""
        require_manager(identity)
        created = parse_range(start_date, end_date)
        used = parse_range(event_start_date, event_end_date)
        return UsageEventFactory().generate(*created, *used, **options)

    def status(self, identity: Any) -> Json:
        require_manager(identity)
        return status()

    def verify(
        self,
        identity: Any,
        community_ids: Iterable[Any] | None = None,
        start_date: DayLike = None,
        end_date: DayLike = None,
        repair: bool = False,
        tell: Callable[[Difference], None] = lambda difference: None,
    ) -> Json:
        """Recount, and say how many differences were ``found`` and are ``remaining``.

        ``tell`` gets each one as it is found.
        """
        require_manager(identity)
        first, last = parse_range(start_date, end_date)
        return verify(
            resolve_scopes(community_ids), first, last, repair, tell, run_pipeline
        )

    def configure_community(
        self,
        identity: Any,
        community_id: Any,
        visibility: str | None = None,
        layout: Json | str | None = None,
    ) -> None:
        """Set who sees a community's statistics, or its layout; ``""`` is the site's."""
        require_enabled()
        community = scopes.find_community(community_id)
        if community is None or community.deletion_status.is_deleted:
            raise InvalidInputError(f"There is no community {shown(community_id)}.")
        scopes.require(identity, "configure_community", record=community)
        try:
            given = {
                setting.name: setting.field.deserialize(value)
                for setting, value in zip(FIELDS, (visibility, layout), strict=True)
                if value is not None
            }
            storage.save(community, given)
        except ValidationError as error:
            raise InvalidInputError(" ".join(map(str, error.messages))) from None


def _selection(
    community_ids: Iterable[Any] | None,
    record_ids: Iterable[str] | None,
    start_date: DayLike,
    end_date: DayLike,
) -> Selection:
    records = [str(record_id).strip() for record_id in listed(record_ids)]
    if unknown := sorted(set(records).difference(parents_of(records))):
        raise InvalidInputError(f"There is no published record {', '.join(unknown)}.")
    return Selection(
        resolve_scopes(community_ids), records, *parse_range(start_date, end_date)
    )
