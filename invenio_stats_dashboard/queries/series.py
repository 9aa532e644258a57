"""The ten queries over the daily series."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flask import current_app
from marshmallow import Schema

from ..catalog.series import SERIES
from ..communities.scopes import once_per_request
from ..errors import InvalidInputError
from ..opensearch.state import read_progress
from ..runtime.cache import cached
from ..settings import breakdowns, counting_fingerprint, top_limit
from ..utils import GRANULARITIES, Json, today
from . import public_values
from .base import Query
from .parameters import GlobalSeriesSchema, SeriesSchema
from .shaping import AnswerTooLargeError, SeriesAnswer, SeriesRequest


def read_series(scope: str, keys: list[str], params: Json) -> dict[str, list[Json]]:
    """Read some series, by their keys, with parameters that ``SeriesSchema`` has parsed."""
    names, first, last = params["subcounts"], params["start_date"], params["end_date"]
    request = SeriesRequest(
        scope=scope,
        first=first,
        last=last or max(today(), first or today()),
        granularity=params["granularity"] or "day",
        breakdowns=tuple(b for b in breakdowns() if names is None or b.name in names),
        with_distinct=params["distinct"],
        top_limit=top_limit(),
    )
    progress = read_progress(SERIES[key] for key in keys)
    # The queries of one request share the limit, since their answers are held together.
    sizes: list[int] = once_per_request("series sizes", list)
    room = current_app.config["COMMUNITY_STATS_MAX_ANSWER_SIZE"] - sum(sizes)
    # The whole history comes at the finest granularity that fits, unless one is named.
    is_open = not (first or last or params["granularity"])

    def compute() -> tuple[dict[str, list[Json]], int]:
        for granularity in GRANULARITIES if is_open else [request.granularity]:
            with suppress(AnswerTooLargeError):
                answer = SeriesAnswer(replace(request, granularity=granularity), room)
                return answer.build(progress), answer.size
        raise AnswerTooLargeError

    stamps = {series.key: own.stamp for series, own in progress.items()}
    key = ["series", scope, params, request.last, stamps, counting_fingerprint()]
    key += [is_open and room, bool(request.breakdowns) and public_values.stamp()]
    found, size = cached(key, compute)
    if size > room:
        raise AnswerTooLargeError
    sizes.append(size)
    return dict(found)


class CommunitySeriesQuery(Query):
    """One series, as a list of documents."""

    schema = SeriesSchema

    def __init__(self, name: str, series: str, **params: Any) -> None:
        super().__init__(name, **params)
        self.key = series

    def parse(self, params: Mapping[str, Any]) -> Json:
        parsed = super().parse(params)
        if parsed["series"] not in (None, [self.key]):
            raise InvalidInputError(
                f"series: {self.name} gives {self.key} only; community-stats gives several."
            )
        return parsed

    def answer(self, scope: str, params: Json) -> list[Json]:
        return read_series(scope, [self.key], params)[self.key]


class CommunityStatsResultsQuery(Query):
    """Several series at once, by default all eight."""

    schema = SeriesSchema

    def __init__(
        self, name: str = "community-stats", is_global: bool = False, **params: Any
    ) -> None:
        super().__init__(name, **params)
        self.is_global = is_global

    def parameters(self) -> Schema:
        return GlobalSeriesSchema() if self.is_global else super().parameters()

    def answer(self, scope: str, params: Json) -> dict[str, list[Json]]:
        keys = list(SERIES) if params["series"] is None else params["series"]
        return read_series(scope, keys, params)
