"""JSON Schemas of the answers, made from the tables of metrics and of series."""

from collections.abc import Iterable

from ..catalog.metrics import METRICS
from ..catalog.series import SERIES, Series, nest
from ..utils import Json

_TEXT = {"type": "string"}
_TEXTS = {"type": "array", "items": _TEXT}
_MAYBE_TEXT = {"type": ["string", "null"]}
_INTEGER = {"type": "integer", "minimum": 0}
_COUNT = {"type": ["integer", "null"], "minimum": 0}
_LABEL = {
    "description": "A text, or one for each language.",
    "anyOf": [_TEXT, {"type": "object", "additionalProperties": _TEXT}],
}


def reference(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(
    required: Json, optional: Json | None = None, is_open: bool = False
) -> Json:
    return {
        "type": "object",
        "properties": required | (optional or {}),
        "required": list(required),
        "additionalProperties": is_open,
    }


def _list(item: Json) -> Json:
    return {"type": "array", "items": item}


def _or_null(schema: Json) -> Json:
    return schema | {"type": [schema["type"], "null"]}


def _figures() -> Json:
    number = {"type": ["number", "null"]}
    types = {
        name: _or_null(_object(dict.fromkeys(own.parts, number)))
        if own.parts
        else _COUNT
        for name, own in METRICS.items()
    }
    return {
        n: types[n] | {"description": str(m.description)} for n, m in METRICS.items()
    }


def _meta() -> Json:
    days = {"start_date": _TEXT, "end_date": _TEXT}
    suspect = {
        "date": _TEXT,
        "kind": {"enum": ["visitor", "record", "country", "referrer"]},
    }
    hits = {"hits": _INTEGER, "day_hits": _INTEGER, "share": {"type": "number"}}
    spike = _object(suspect | hits, {"id": _TEXT, "exclude": _TEXT})
    return _object(
        {
            **dict.fromkeys(["community_id", "period", "basis"], _TEXT),
            **days,
            "metrics": _TEXTS,
            "filters": {"type": "object", "additionalProperties": _TEXTS},
            "total": _INTEGER | {"description": "The rows of all pages."},
            "usage_through": _MAYBE_TEXT,
            "usage_updated": _MAYBE_TEXT,
            "suspicious_days": _list(spike),
            "warnings": _TEXTS,
        },
        {
            **dict.fromkeys(["interval", "by", "compare", "search"], _TEXT),
            "community_title": _TEXT | {"description": "In a file only."},
            "zeros": {"const": True},
            "overall": _object({}, _figures())
            | {"description": "Of a breakdown: the figures of the whole selection."},
            "unlisted": _object({}, _figures())
            | {"description": "Of a breakdown: what is in none of its rows."},
            **dict.fromkeys(["page", "pageSize", "pages"], _INTEGER),
            "sort": _MAYBE_TEXT,
            "reviews": _object(
                {
                    "waits_from_creation": _INTEGER,
                    "oldest_open": _or_null(
                        _object(
                            {
                                "url": _TEXT,
                                "since": _TEXT,
                                "from_creation": {"type": "boolean"},
                            }
                        )
                    ),
                }
            ),
            "previous": _object(days),
        },
    )


def _explore() -> Json:
    figures, dated = _figures(), {"date": _TEXT}
    figures |= {"previous": _or_null(_object({}, dated | figures))}
    heading = {"id": _TEXT, "label": _LABEL}
    pid = {"pid": _TEXT, "creators": _TEXTS, "year": _COUNT, "versions": _COUNT}
    pid |= dict.fromkeys(["doi", "url", "version"], _MAYBE_TEXT)
    results = {
        "Aggregate": _object({}, figures),
        "Timeseries": _list(_object(dated, heading | pid | figures)),
        "Breakdown": _list(_object(heading, pid | figures)),
    }
    return {
        name: _object({"results": rows, "meta": reference("Meta")})
        for name, rows in results.items()
    }


def _counts(columns: Iterable[str]) -> Json:
    def described(node: Json | None) -> Json:
        if not node:
            return _COUNT
        figures = {name: described(inner) for name, inner in node.items()}
        if "unique_visitors" in figures:
            note = "Over several days, the sum of the days': visitor ids change daily."
            figures["unique_visitors"] = _COUNT | {"description": note}
        return _object(figures)

    listed = tuple(columns)
    return dict(described(nest(listed, [None] * len(listed)))["properties"])


def _series(series: Series) -> Json:
    items = _list(_object({"id": _TEXT, "label": _LABEL, **_counts(series.items)}))
    if len(series.rankings) > 1 and not series.is_delta:
        items = {"anyOf": [items, _object(dict.fromkeys(series.rankings, items))]}
    dates = ["period_start", "period_end"] if series.is_delta else ["snapshot_date"]
    always = {
        **dict.fromkeys(["community_id", *dates], _TEXT),
        **dict.fromkeys(["timestamp", "updated_timestamp"], _MAYBE_TEXT),
        **_counts(series.totals),
        "subcounts": {"type": "object", "additionalProperties": items},
    }
    flags = {name: {"const": True} for name in ("pending", "partial", "imprecise")}
    return _list(_object(always, flags))


def schemas() -> dict[str, Json]:
    reach = _object(
        dict.fromkeys(["through", "updated", "first_day"], _MAYBE_TEXT), is_open=True
    )
    answers = {
        **{key: _series(series) for key, series in SERIES.items()},
        "SeveralSeries": _object({}, {key: reference(key) for key in SERIES}),
        "Progress": _object({"records": reach, "usage": reach}, is_open=True),
        "Notes": _list(_object(dict.fromkeys(["id", "date", "text"], _TEXT))),
        **_explore(),
    }
    any_answer = {"anyOf": [reference(name) for name in answers]}
    return {
        **answers,
        "Meta": _meta(),
        "Answers": {"type": "object", "additionalProperties": any_answer},
        "Error": _object({"status": _INTEGER, "message": _TEXT}, is_open=True),
    }
