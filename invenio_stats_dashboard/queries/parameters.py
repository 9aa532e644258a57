"""The parameters of the series queries, and the fields that other queries share."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate, validates_schema

from ..catalog.series import SERIES
from ..errors import InvalidInputError, shown
from ..settings import breakdowns
from ..utils import GRANULARITIES, Json, parse_day


class Day(fields.Field):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> date:
        try:
            return parse_day(value)
        except InvalidInputError as error:
            raise ValidationError(str(error)) from None


class Choice(fields.String):
    """One of some words, in any letter case."""

    def __init__(self, choices: tuple[str, ...], **kwargs: Any) -> None:
        error = "must be one of {choices}"
        super().__init__(validate=validate.OneOf(choices, error=error), **kwargs)
        self.choices = choices

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str:
        return str(super()._deserialize(value, *args, **kwargs)).strip().lower()


class Names(fields.Field):
    """A list, or comma-separated text, of names; some have several spellings."""

    def __init__(self, known: Callable[[], Mapping[str, str]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.known = known

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> list[str]:
        names = value.split(",") if isinstance(value, str) else value
        if not isinstance(names, list | tuple):
            raise ValidationError("must be a list of names")
        known, found = self.known(), []
        for name in names:
            spelling = name.strip().lower() if isinstance(name, str) else ""
            if spelling not in known:
                choices = ", ".join(dict.fromkeys(known.values()))
                raise ValidationError(f"{shown(name)} is not one of {choices}")
            found.append(known[spelling])
        return list(dict.fromkeys(found))


def _series_names() -> dict[str, str]:
    return {name: s.key for s in SERIES.values() for name in (s.key, s.stat)}


def _breakdown_names() -> dict[str, str]:
    return {
        name: b.name for b in breakdowns() for name in (b.name, b.key, b.snapshot_key)
    }


class CommunityId(fields.String):
    default_error_messages = dict.fromkeys(
        ("required", "null", "invalid"), "give a community's UUID or slug, or 'global'"
    )

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str:
        text = str(super()._deserialize(value, *args, **kwargs)).strip()
        if not (0 < len(text) <= 255 and text.isprintable()):
            raise self.make_error("invalid")
        return text


class ScopeSchema(Schema):
    community_id = CommunityId(required=True)


class GlobalSeriesSchema(Schema):
    start_date = Day(load_default=None)
    end_date = Day(load_default=None)
    granularity = Choice(GRANULARITIES, load_default=None)
    series = Names(_series_names, load_default=None)
    subcounts = Names(_breakdown_names, load_default=None)
    distinct = fields.Boolean(load_default=True)

    @validates_schema
    def _is_a_range(self, data: Json, **kwargs: Any) -> None:
        if data["start_date"] and data["start_date"] > (data["end_date"] or date.max):
            raise ValidationError("must not be after end_date", "start_date")


class SeriesSchema(ScopeSchema, GlobalSeriesSchema):
    pass


def load(schema: Schema, params: Mapping[str, Any]) -> Json:
    """Parse parameters, or raise an ``InvalidInputError`` that names each fault."""
    accepted = [field.data_key or name for name, field in schema.load_fields.items()]
    if unknown := [name for name in params if name not in accepted]:
        raise InvalidInputError(
            f"{shown(unknown[0])} is not a parameter of this query, "
            f"which takes {', '.join(accepted)}."
        )
    try:
        return dict(schema.load(params))
    except ValidationError as error:
        faults = (
            f"{name}: {' '.join(map(str, messages)).rstrip('.')}."
            for name, messages in error.normalized_messages().items()
        )
        raise InvalidInputError(" ".join(faults)) from None
