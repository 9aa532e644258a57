"""The service that gives one figure for a badge. It is the same for everyone who asks."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from invenio_pidstore.errors import PIDDoesNotExistError
from redis import RedisError

from ..communities.scopes import anonymous_identity, readable_scope
from ..errors import InvalidInputError, LockHeldError
from ..proxies import current_explore_service
from ..queries.explore.filters import guarded_values
from ..queries.explore.named_records import records_named
from ..queries.explore.schema import Question, parse_question
from ..queries.explore.viewer import Viewer, public_among
from ..runtime.cache import cached
from ..runtime.locks import held
from ..settings import dimensions, require_enabled
from ..utils import digest

#: Figures change once an hour. Browsers and proxies may keep a badge for as long again.
SECONDS = 1800
_PATIENCE = 10


class Badge(NamedTuple):
    question: Question
    value: int | None


class BadgeService:
    def badge(self, params: Mapping[str, Any]) -> Badge:
        """Take the parameters of ``aggregate``. Permissions are checked outside the cache."""
        require_enabled()
        given = {name.strip().lower() for name, value in params.items() if any(value)}
        defaults = {} if "metrics" in given else {"metrics": "unique_views"}
        question = parse_question("aggregate", {**params, **defaults})
        if "period" not in given and question.period != "custom":
            question = parse_question(
                "aggregate", {**params, **defaults, "period": "all"}
            )
        identity = anonymous_identity()
        scope = readable_scope(identity, question.community_id)
        guarded_values(question, scope, Viewer(identity))
        _require_one_figure(question)
        named = _public_records(question)
        (metric,) = question.metrics
        key: list[Any] = ["badge", scope, [*question.span], question.basis, metric.name]
        key += [dict(question.filters), named]

        def count() -> int | None:
            answer = current_explore_service.answer(identity, question, scope)
            value: int | None = next(answer.rows())[metric.name]
            return value

        def count_once() -> int | None:
            """Whoever asks meanwhile waits, and then finds the figure."""
            with ExitStack() as stack:
                with suppress(LockHeldError, RedisError):
                    stack.enter_context(held(f"badge:{digest(key)}", wait=_PATIENCE))
                value: int | None = cached(key, count, SECONDS)
                return value

        return Badge(question, cached(key, count_once, SECONDS))


def _require_one_figure(question: Question) -> None:
    metric, known = question.metrics[0], dimensions()
    if len(question.metrics) > 1 or metric.parts or question.compare:
        raise InvalidInputError(
            "A badge shows one figure. Give one metric that is a number, and no compare."
        )
    for name in question.filters:
        if name in known and not known[name].fits(metric):
            raise InvalidInputError(f"{name} does not apply to {metric.name}.")


def _public_records(question: Question) -> list[str]:
    """A badge for a record that is hidden or gone is missing, and does not say zero."""
    found: set[str] = set()
    for name in ("pid", "parent"):
        if typed := question.filters.get(name):
            ids = [
                own.id for versions in records_named(typed).values() for own in versions
            ]
            if not (public := public_among(ids)):
                raise PIDDoesNotExistError("recid", typed[0])
            found |= public
    return sorted(found)
