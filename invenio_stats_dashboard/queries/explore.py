"""Figures for a period that are read from the logs, not from the series."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from marshmallow import Schema, ValidationError, fields, post_load

from ..counting.shapes import BASES, GLOBAL, Json
from ..days import DAY, today
from ..errors import InvalidInputError
from ..membership import log
from ..search_indices.client import groups, on_days, where
from .base import Query
from .parameters import Choice, CommunityId, Names, parse_day
from .progress import progress_of

_PERIODS = ("day", "7d", "30d", "month", "12mo", "year", "all", "custom")


def _period(name: str, given: str | None) -> tuple[date | None, date]:
    if name == "custom":
        days = [parse_day(part) for part in (given or "").split(",")]
        if len(days) != 2 or days[0] > days[1]:
            raise InvalidInputError(
                "a custom period is two dates in order, with a comma"
            )
        return days[0], days[1]
    last = parse_day(given) if given else today()
    if name == "all" or last.year == 1:
        return None, last
    return {
        "day": last,
        "7d": last - 6 * DAY,
        "30d": last - 29 * DAY,
        "month": last.replace(day=1),
        "12mo": last.replace(day=1) - relativedelta(months=11),
        "year": last.replace(month=1, day=1),
    }[name], last


class ExploreSchema(Schema):
    community_id = CommunityId(load_default=GLOBAL)
    period = Choice(_PERIODS, load_default="30d")
    date = fields.String(load_default=None)
    basis = Choice(BASES, load_default="added")
    metrics = Names(lambda: {"uploaders": "uploaders"}, required=True)

    @post_load
    def _resolve(self, data: Json, **kwargs: Any) -> Json:
        try:
            return {**data, "range": _period(data["period"], data["date"])}
        except InvalidInputError as error:
            raise ValidationError(str(error), "date") from None


class ExploreAggregateQuery(Query):
    """One row for a period: the distinct owners of the records that entered the scope."""

    schema = ExploreSchema

    def answer(self, scope: str, params: Json) -> Json:
        first, last = params["range"]
        through = progress_of(scope)["records"]["through"]
        entered = where(
            log.IS_ADD,
            {"term": {"community_id": scope}},
            on_days(f"start_day.{params['basis']}", first, min(last, today())),
        )
        owners = groups(log.alias(), entered, {"terms": {"field": "owner"}})
        return {
            "results": {"uploaders": sum(1 for _ in owners) if through else None},
            "meta": {
                "start_date": first and first.isoformat(),
                "end_date": last.isoformat(),
                "total": 1,
                "warnings": [] if through else ["Records are not yet aggregated."],
            },
        }
