"""How far a scope's figures reach, and how fresh they are."""

from datetime import date

from ..catalog.series import SERIES, series_of
from ..opensearch.state import read_progress
from ..runtime.cache import cached
from ..utils import Json
from .base import Query
from .parameters import ScopeSchema
from .readiness import setup_state
from .stored import first_day

_DATED_BY = {
    "records": series_of("records", "delta", "added"),
    "usage": series_of("usage", "delta"),
}


def progress_of(scope: str) -> dict[str, Json]:
    """Say for ``records`` and ``usage`` how far the slowest of their series has come.

    One that waits for the set-up also has ``setup``: its ``step``, ``done`` and ``total``.
    """
    progress = read_progress(SERIES.values())

    def compute() -> dict[str, Json]:
        answer = {}
        for family, series in _DATED_BY.items():
            own = [p for s, p in progress.items() if s.family == family]
            answer[family] = {
                "through": min(_text(p.reach(scope)) or "" for p in own) or None,
                "updated": min(p.updated or "" for p in own) or None,
                "first_day": _text(first_day(series, scope)),
            }
        return answer

    answer = cached(["progress", scope, [p.stamp for p in progress.values()]], compute)
    for family, step in setup_state(progress).items():
        if step:
            answer[family]["setup"] = step
    return dict(answer)


def _text(day: date | None) -> str | None:
    return day.isoformat() if day else None


class CommunityProgressQuery(Query):
    schema = ScopeSchema

    def answer(self, scope: str, params: Json) -> dict[str, Json]:
        return progress_of(scope)
