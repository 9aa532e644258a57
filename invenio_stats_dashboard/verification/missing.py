"""Finds usage that no recount would miss, because its events are out of sight or gone."""

from datetime import date

from ..catalog.series import GLOBAL
from ..errors import StatsError
from ..events.completeness import gaps
from ..events.migration.recovery import misplaced_indices
from ..opensearch.aliases import detached_indices
from .findings import EVENTS, Check, Difference

INDICES = "indices"


def check_aliases(check: Check) -> None:
    for index in [*detached_indices(), *misplaced_indices()]:
        figure = f"{index} has the right aliases"
        check.found(Difference(INDICES, GLOBAL, None, figure, False, True))


def check_against_invenio(check: Check) -> None:
    """Report each month that InvenioRDM's own daily figures have more events for."""
    for gap in gaps():
        month = date.fromisoformat(f"{gap.month}-01")
        if not (
            gap.is_in_the_hosts and check.first.replace(day=1) <= month <= check.last
        ):
            continue
        if gap.is_known:
            check.notes.append(f"{gap} The site has listed that as a known gap.")
        else:
            figure = f"{gap.kind}s in {gap.month}, by InvenioRDM's own figures"
            check.found(Difference(EVENTS, GLOBAL, month, figure, *gap[2:4]))
            check.notes.append(f"{gap} No repair can bring them back.")


def refuse_to_erase_usage() -> None:
    """A repair counts again, and so would delete figures whose events are gone."""
    for gap in gaps():
        if gap.is_in_the_hosts and gap.is_in_ours and not gap.is_known:
            raise StatsError(
                f"{gap} A repair would take them out of the series too, so nothing was "
                "counted again. Restore the events, or list the month in "
                "COMMUNITY_STATS_KNOWN_GAPS."
            )
