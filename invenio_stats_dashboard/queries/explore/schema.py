"""The parameters of the three questions. The OpenAPI document is made from these too."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate

from ...catalog.dimensions import BREAKDOWN_HELP, FIXED, REASON, Dimension
from ...catalog.metrics import DEFAULT_METRICS, LEFT_OUT_METRICS, METRICS, Metric
from ...catalog.series import BASES, GLOBAL
from ...errors import InvalidInputError, shown
from ...settings import dimensions, explore_limit, own_hosts
from ...utils import NOT_TEXT, Json, today
from ..parameters import Choice, CommunityId, Names, load
from . import periods
from .periods import Span

KINDS = ("aggregate", "timeseries", "breakdown")
PAGE_SIZE, MAX_PAGE_SIZE = 100, 1000
MAX_TEXT_LENGTH = 2000
_MOST_WORDS, _MOST_LETTERS = 50, 500


class Texts(fields.Field):
    """One text or several. A comma does not split, since names hold commas."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> list[str]:
        found = []
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, bool) or not isinstance(item, str | int):
                raise ValidationError("must be a text or a list of texts")
            if NOT_TEXT.search(text := str(item).strip()):
                raise ValidationError(
                    f"{shown(item)} holds a character that is not text"
                )
            if not text:
                raise ValidationError(
                    "must not be empty; leave it out to get everything"
                )
            found.append(text)
        return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Question:
    kind: str
    community_id: str
    period: str
    span: Span
    #: The span to compare with, and the name of the comparison.
    previous: Span | None
    compare: str | None
    interval: str | None
    by: Dimension | None
    basis: str
    metrics: tuple[Metric, ...]
    #: As they were typed, by a dimension's name or ``q``.
    filters: Mapping[str, list[str]]
    sort: str | None
    #: None for a time series that comes whole.
    page: int | None
    page_size: int
    #: The rows must have all these words, and a list of records includes the unused.
    words: tuple[str, ...] = ()
    zeros: bool = False


_HELP = {
    "community_id": "A community's UUID or slug. The default, `global`, is the whole site.",
    "repo_id": "Another name for the community. Here the site's host name means `global`.",
    "period": "The period, which ends on `date`. The default is `30d`.",
    "date": "The last day, by default today. `custom` takes two dates with a comma.",
    "metrics": f"What to count. The default is `{','.join(DEFAULT_METRICS)}`.",
    "basis": "The date from which a record counts.",
    "compare": "Add the earlier period's figures to each row, under `previous`.",
    "interval": "The length of time that each row covers.",
    "by": "The dimension by which the rows are split.",
    "sort": "The metric to sort by, largest first. The default is the first metric.",
    "page": "The page to give. The first is 1.",
    "pageSize": f"The number of rows in a page. The default is {PAGE_SIZE}.",
    "search": "Give only the rows that have all these words. Their figures stay the same.",
    "zeros": "`true` adds the records or works that were not used to their list.",
    "q": "A search in the site's query syntax, over all versions.",
}


@lru_cache(maxsize=12)
def build_schema(kind: str, names: tuple[str, ...]) -> Schema:
    own: dict[str, Any] = {}

    def add(
        name: str, field: Any, *args: Any, default: Any = None, **more: Any
    ) -> None:
        help_ = FIXED[name].filter_help if name in FIXED else _HELP.get(name)
        about = {"description": help_ or BREAKDOWN_HELP}
        own[name] = field(*args, load_default=default, metadata=about, **more)

    add("community_id", CommunityId)
    add("repo_id", CommunityId)
    add("period", Choice, periods.PERIODS)
    add("date", fields.String)
    add("metrics", Names, lambda: {name: name for name in METRICS})
    add("basis", Choice, BASES, default="added")
    add("compare", Choice, periods.COMPARISONS)
    if kind == "timeseries":
        add("interval", Choice, periods.INTERVALS, default="day")
    if kind != "aggregate":
        add("by", Choice, names, default="pid" if kind == "breakdown" else None)
        add("sort", Choice, tuple(METRICS))
        add("page", fields.Integer, validate=validate.Range(1, 10**9))
        add("pageSize", fields.Integer, validate=validate.Range(1, MAX_PAGE_SIZE))
    if kind == "breakdown":
        add("search", Texts)
        add("zeros", fields.Boolean, default=False)
    for name in (*names, "q"):
        add(name, Texts)
    return Schema.from_dict(own, name=f"Explore{kind.title()}")()


def schema_of(kind: str) -> Schema:
    return build_schema(kind, tuple(dimensions()))


def _tidied(schema: Schema, params: Mapping[str, Any]) -> Json:
    """Forgive letter case in names, and take a URL's lists where one value is meant."""
    spellings = {name.lower(): name for name in schema.fields}
    spellings["page_size"] = spellings.get("pagesize", "page_size")
    listed: dict[str, list[Any]] = {}
    for given, value in params.items():
        name = spellings.get(given.strip().lower(), given)
        values = value if isinstance(value, list | tuple) else [value]
        listed.setdefault(name, []).extend(v for v in values if v is not None)
        if value in ([], ()) and isinstance(schema.fields.get(name), Texts):
            raise InvalidInputError(
                f"{name}: give at least one value, or leave it out."
            )
    found: Json = {}
    for name, values in listed.items():
        values = [v.isoformat() if isinstance(v, date) else v for v in values]
        if isinstance(schema.fields.get(name), Texts):
            found |= {name: values} if values else {}
        elif name not in schema.fields:
            found[name] = values
        elif values := [value for value in values if value != ""]:
            if name in ("date", "metrics") and all(isinstance(v, str) for v in values):
                values = [",".join(values)]
            if len(values) > 1:
                raise InvalidInputError(f"{name}: give it only once.")
            found[name] = values[0]
    return found


def _check_sizes(filters: Mapping[str, list[str]]) -> None:
    if sum(map(len, filters.values())) > (most := explore_limit("filter_values")):
        raise InvalidInputError(
            f"A question takes at most {most:,} filter values. Ask in parts, or "
            "describe the records with q or community_id."
        )
    if sum(map(len, filters.get("q", ()))) > (most := explore_limit("query_length")):
        raise InvalidInputError(
            f"q: may have at most {most:,} characters. To list records, repeat pid."
        )
    for name, values in filters.items():
        if name != "q" and max(map(len, values)) > MAX_TEXT_LENGTH:
            raise InvalidInputError(
                f"{name}: a value may have at most {MAX_TEXT_LENGTH:,} characters. "
                "For several values, repeat the parameter."
            )


def _community(given: Json) -> str:
    repository = given["repo_id"]
    if repository and repository.lower() in own_hosts():
        repository = GLOBAL
    named = {name.lower() for name in (given["community_id"], repository) if name}
    if len(named) > 1:
        raise InvalidInputError(
            "repo_id is another name for community_id; give only one."
        )
    return named.pop() if named else GLOBAL


def _spans(given: Json) -> tuple[str, Span, Span | None]:
    period, span = periods.resolve(given["period"], given["date"], today())
    return period, span, given["compare"] and periods.earlier(span, given["compare"])


def parse_question(kind: str, params: Mapping[str, Any]) -> Question:
    """Read a question, or raise an ``InvalidInputError`` that names the fault."""
    known = dimensions()
    schema = build_schema(kind, tuple(known))
    given = load(schema, _tidied(schema, params))
    filters = {name: given[name] for name in (*known, "q") if given[name]}
    _check_sizes(filters)
    words = tuple(" ".join(given.get("search") or ()).split())
    if len(words) > _MOST_WORDS or sum(map(len, words)) > _MOST_LETTERS:
        raise InvalidInputError(
            f"search: may have at most {_MOST_WORDS} words and {_MOST_LETTERS} characters."
        )
    if given.get("zeros") and given["by"] not in ("pid", "parent"):
        raise InvalidInputError("zeros: is for a list with by=pid or by=parent.")
    period, span, previous = _spans(given)
    has_reason = REASON in (given.get("by"), *filters)
    default = LEFT_OUT_METRICS if has_reason else DEFAULT_METRICS
    names = [*(given["metrics"] or default), given.get("sort")]
    is_whole = not (given.get("by") or given.get("page") or given.get("pageSize"))
    return Question(
        kind=kind,
        community_id=_community(given),
        period=period,
        span=span,
        previous=previous,
        compare=given["compare"],
        interval=given.get("interval"),
        by=known.get(given.get("by", "")),
        basis=given["basis"],
        metrics=tuple(METRICS[name] for name in dict.fromkeys(names) if name),
        filters=filters,
        sort=given.get("sort"),
        page=None if is_whole else given["page"] or 1,
        page_size=given.get("pageSize") or PAGE_SIZE,
        words=words,
        zeros=given.get("zeros", False),
    )
