"""A period's figures, asked of the explore service as the subscriber."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from flask_babel import lazy_pgettext as pgettext
from invenio_i18n import lazy_gettext as _

from ..aggregations.last_run import first_unindexed_day
from ..queries.progress import progress_of
from ..utils import Json, as_day
from .schedule import Period, Subscription

VIEWS, DOWNLOADS = "unique_views", "unique_downloads"

#: The most rows of a ranking, which keeps the workbook small enough for any mailbox.
MOST_ROWS = 1000


class Headline(NamedTuple):
    label: Any
    is_bytes: bool = False


HEADLINES = {
    # InvenioRDM's catalogue has the bare word, and translates it unlike the dashboard.
    VIEWS: Headline(pgettext("figure", "Views")),
    DOWNLOADS: Headline(_("Downloads")),
    "download_volume": Headline(_("Downloaded volume"), is_bytes=True),
    "uploads": Headline(_("New records")),
    "records": Headline(_("Records")),
    "volume": Headline(_("Deposited volume"), is_bytes=True),
}

RANKINGS = {VIEWS: _("Most viewed works"), DOWNLOADS: _("Most downloaded works")}


@dataclass(frozen=True)
class Summary:
    """The rows are those of the explore API."""

    subscription: Subscription
    period: Period
    totals: Json
    days: list[Json]
    #: The leading works, by the metric that ranks them.
    records: dict[str, list[Json]]
    countries: list[Json]
    suspicious_days: list[date]


def is_aggregated(scope: str, period: Period) -> bool:
    """Ask for a count that began after the period, when its last events were in."""
    if first_unindexed_day() <= period.last:
        return False
    return all(
        family["through"]
        and as_day(family["through"]) > period.last
        and "setup" not in family
        for family in progress_of(scope).values()
    )


def summarise(
    ask: Callable[[str, Json], Json], subscription: Subscription, period: Period
) -> Summary:
    """``ask`` takes a kind of question and its parameters."""
    about = {
        "community_id": subscription.scope,
        "date": f"{period.first},{period.last}",
        **({"owner": "me"} if subscription.own else {}),
    }
    headlines = about | {"metrics": ",".join(HEADLINES)}

    def ranked(by: str, metric: str) -> list[Json]:
        params = {"by": by, "sort": metric, "pageSize": MOST_ROWS}
        params["metrics"] = f"{VIEWS},{DOWNLOADS}"
        return list(ask("breakdown", about | params)["results"])

    totals = ask("aggregate", headlines | {"compare": "previous_period"})
    return Summary(
        subscription,
        period,
        totals["results"],
        ask("timeseries", headlines | {"interval": "day"})["results"],
        {m: [row for row in ranked("parent", m) if row[m]] for m in RANKINGS},
        ranked("country", VIEWS),
        sorted({as_day(spike["date"]) for spike in totals["meta"]["suspicious_days"]}),
    )
