"""The three entries of ``STATS_QUERIES``. They answer for the request's identity."""

from collections.abc import Mapping
from typing import Any, ClassVar

from marshmallow import Schema

from ...communities.scopes import current_identity, scope_of
from ...proxies import current_explore_service
from ...utils import Json
from ..base import Query
from .filters import guarded_values
from .schema import parse_question, schema_of
from .viewer import viewer_of


class ExploreQuery(Query):
    kind: ClassVar[str]

    def parameters(self) -> Schema:
        return schema_of(self.kind)

    def parse(self, params: Mapping[str, Any]) -> Json:
        question = parse_question(self.kind, params)
        return {"community_id": question.community_id, "question": question}

    def authorise(self, params: Json) -> None:
        scope = scope_of(params["community_id"])
        guarded_values(params["question"], scope, viewer_of(current_identity()))

    def answer(self, scope: str, params: Json) -> Json:
        return current_explore_service.answer(
            current_identity(), params["question"], scope
        ).as_json()


class ExploreAggregateQuery(ExploreQuery):
    """One row for the period."""

    kind = "aggregate"


class ExploreTimeseriesQuery(ExploreQuery):
    """One row for each interval."""

    kind = "timeseries"


class ExploreBreakdownQuery(ExploreQuery):
    """One row for each value."""

    kind = "breakdown"
