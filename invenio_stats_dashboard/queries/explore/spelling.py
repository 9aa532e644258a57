"""From filter values as people type them to the ids that the logs hold."""

from collections.abc import Mapping
from typing import Any

from flask_babel import force_locale

from ...catalog.dimensions import Dimension
from ...errors import InvalidInputError, shown
from ...opensearch.dsl import any_of, either, where
from ...opensearch.labels import ids_labelled
from ...records import membership_log
from ...records.identifiers import orcid
from ...utils import Json, spelling
from .grouping import values_of


def described_values(dimension: Dimension, typed: list[str]) -> set[str]:
    """Take a text that is an id as that id; else match ids and labels in any case."""
    field = str(dimension.log_field)
    if dimension.name == "creator":
        typed = [orcid(text) or text for text in typed]
    found = set(typed)
    query = where(membership_log.IS_GLOBAL, any_of(field, typed))
    loose = found.difference(values_of(membership_log.alias(), query, field))
    if dimension.name == "creator":
        # The same name may stand with an ORCID on one record, and without on another.
        names = {text for text in typed if not orcid(text)}
        loose = names | {_family_name_first(name) for name in names}
    if wanted := {spelling(text) for text in loose}:
        every = values_of(
            membership_log.alias(), where(membership_log.IS_GLOBAL), field
        )
        found.update(id_ for id_ in every if spelling(id_) in wanted)
        found.update(ids_labelled(str(dimension.labelled_as), sorted(wanted)))
    return found


def _family_name_first(name: str) -> str:
    given, _, family = name.rpartition(" ")
    return f"{family}, {given}" if given and "," not in name else name


def visitor_clause(dimension: Dimension, typed: list[str]) -> Json:
    """Match the events of visitors with one of these values."""
    (field,) = dimension.event_fields
    try:
        if dimension.choices:
            values = {_chosen(text, dimension.choices) for text in typed}
        else:
            values = {value for text in typed for value in dimension.read_filter(text)}
    except InvalidInputError as error:
        raise InvalidInputError(f"{dimension.name}: {error}") from None
    if dimension.ids:
        values = {stored for stored, id_ in dimension.ids.items() if id_ in values}
    clause = any_of(field, [value for value in values if value is not None])
    is_missing = where(unless=[{"exists": {"field": field}}])
    return either(clause, is_missing) if None in values else clause


def _chosen(text: str, choices: Mapping[str, Any]) -> str:
    with force_locale("en"):
        for id_, label in choices.items():
            if spelling(text) in (spelling(id_), spelling(str(label))):
                return id_
    raise InvalidInputError(f"{shown(text)} is not one of {', '.join(choices)}.")
