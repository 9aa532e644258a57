"""The three entries of ``STATS_QUERIES``. They answer for the request's identity."""

from collections.abc import Mapping
from typing import Any, ClassVar

from flask import g
from flask_principal import AnonymousIdentity
from invenio_access.permissions import any_user
from marshmallow import Schema

from ...communities.scopes import once_per_request, scope_of
from ...utils import Json
from ..base import Query
from .answer import Answer
from .filters import guarded_values
from .schema import parse_question, schema_of
from .viewer import Viewer


def _viewer() -> Viewer:
    identity = g.get("identity")
    if identity is None:
        identity = AnonymousIdentity()
        identity.provides.add(any_user)
    return once_per_request(("viewer", id(identity)), lambda: Viewer(identity))


class ExploreQuery(Query):
    kind: ClassVar[str]

    def parameters(self) -> Schema:
        return schema_of(self.kind)

    def parse(self, params: Mapping[str, Any]) -> Json:
        question = parse_question(self.kind, params)
        return {"community_id": question.community_id, "question": question}

    def authorise(self, params: Json) -> None:
        guarded_values(params["question"], scope_of(params["community_id"]), _viewer())

    def answer(self, scope: str, params: Json) -> Json:
        return Answer(params["question"], scope, _viewer()).as_json()


class ExploreAggregateQuery(ExploreQuery):
    """One row for the period."""

    kind = "aggregate"


class ExploreTimeseriesQuery(ExploreQuery):
    """One row for each interval."""

    kind = "timeseries"


class ExploreBreakdownQuery(ExploreQuery):
    """One row for each value."""

    kind = "breakdown"
