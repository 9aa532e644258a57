"""The service that submits the site's monthly dataset reports to DataCite."""

from collections.abc import Callable
from contextlib import nullcontext
from datetime import date
from functools import partial
from typing import Any

from ..counter.months import label, last_month, month_of
from ..datacite import options, submissions
from ..datacite.submitter import Submitter
from ..errors import InvalidInputError
from ..opensearch.formats import require_known_format
from ..opensearch.install import ensure_templates
from ..runtime.locks import held
from ..settings import earliest_event_day
from ..utils import Json
from .arguments import require_manager
from .counter import CounterService


class DataCiteService:
    """Months are dates or ``YYYY-MM``."""

    def submit(
        self,
        identity: Any,
        month: date | str | None = None,
        dry_run: bool = False,
        force: bool = False,
        tell: Callable[[Json], None] = lambda result: None,
    ) -> list[Json]:
        """Send one month, or all that are new or revised; give each one's ``outcome``.

        ``tell`` gets each as it is known. A dry run needs no token and stores nothing.
        Raises ``LockHeldError`` while another submission is under way.
        """
        require_manager(identity)
        wanted = None if month is None else _finished(month)
        if force and not wanted:
            raise InvalidInputError("Name the month that is to be sent by force.")
        if not dry_run:
            options.check_all()
        require_known_format()
        make_report = partial(CounterService().dataset_month, identity)
        results = []
        with nullcontext() if dry_run else held(submissions.LOCK):
            if not dry_run:
                ensure_templates()
                if not wanted:
                    submissions.note_round()
            due = {wanted: submissions.read(wanted)} if wanted else None
            for submission in (due or submissions.due_or_tried()).values():
                result = Submitter(
                    submission, make_report, dry_run, thorough=bool(wanted), force=force
                ).submit()
                results.append({"month": submission.month, **result._asdict()})
                tell(results[-1])
        return results


def _finished(given: date | str) -> date:
    month = options.parse_month(given)
    if month > last_month():
        raise InvalidInputError(
            f"{label(month)} is not over yet, and only whole months are sent."
        )
    if month < month_of(earliest_event_day()):
        raise InvalidInputError(
            f"{label(month)} is before COMMUNITY_STATS_EARLIEST_EVENT_DATE."
        )
    return month
