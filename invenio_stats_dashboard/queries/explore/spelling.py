"""From filter values as people type them to the ids that the logs hold."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import starmap
from typing import Any

from flask_babel import force_locale

from ...catalog.breakdowns import ACCESS_STATUSES, CREATOR, FILE_TYPES
from ...catalog.dimensions import CHANNEL, SITE, SOURCE, Dimension
from ...catalog.series import GLOBAL
from ...errors import InvalidInputError, shown
from ...events import sources
from ...opensearch import labels
from ...opensearch.dsl import any_of, either, where
from ...records.description import file_type
from ...records.identifiers import orcid
from ...records.texts import CountingIds
from ...utils import Json, spelling
from .. import public_values
from . import channels


def described_values(dimension: Dimension, typed: list[str]) -> set[str]:
    """Take a text that spells an id as that id, and any other as a label."""
    if dimension.choices:
        return _all_chosen(dimension, typed)
    name, found = str(dimension.labelled_as), set()
    texts = [(orcid(text) or text) if name == CREATOR else text for text in typed]
    if name == FILE_TYPES:
        types = {(name, file_type(f"a.{text}") or text) for text in texts}
        return {id_ for _, id_ in types - public_values.taken_down(types)}
    if name == CREATOR:
        texts += map(_family_name_first, list(texts))
    spellings = sorted(set(map(spelling, texts)))
    if name == ACCESS_STATUSES:
        return set(spellings)
    ids = CountingIds()
    ids.prepare((name, text) for text in texts)
    named = labels.ids_spelled(name, spellings).union(
        ids.of(name, text) for text in texts
    )
    values = {(name, id_) for id_ in named}
    in_use = public_values.wordings_in_use(values - public_values.taken_down(values))
    by_id, by_label = defaultdict(set), defaultdict(set)
    for (_, id_), wordings in in_use.items():
        by_id[spelling(id_)].add(id_)
        for own in set().union(*starmap(labels.spellings_of, wordings)):
            by_label[own].add(id_)
    for own in spellings:
        # The same name may stand with an ORCID on one record, and without on another.
        found |= by_label[own] if name == CREATOR else by_id[own] or by_label[own]
    # Events that no run has respelled, as in days that format 1 counted, belong to it too.
    return found | labels.spellings_under(name, found)


def _family_name_first(name: str) -> str:
    given, _, family = name.rpartition(" ")
    return f"{family}, {given}" if given and "," not in name else name


def visitor_clause(dimension: Dimension, typed: list[str]) -> Json:
    """Match the events of visitors with one of these values."""
    (field,) = dimension.event_fields
    values: Collection[Any] = _all_chosen(dimension, typed)
    if dimension.name == CHANNEL:
        return channels.clause(values)
    if dimension.name == SOURCE:
        stored = {None, *(own["source"] for own in sources.spans(GLOBAL))}
        wanted = set(map(spelling, typed))
        values = {name for name in stored if spelling(name or SITE) in wanted}
    if dimension.ids:
        values = {stored for stored, id_ in dimension.ids.items() if id_ in values}
    clause = any_of(field, [value for value in values if value is not None])
    is_missing = where(unless=[{"exists": {"field": field}}])
    return either(clause, is_missing) if None in values else clause


def _all_chosen(dimension: Dimension, typed: list[str]) -> set[str]:
    try:
        if dimension.choices:
            return {_chosen(text, dimension.choices) for text in typed}
        return {value for text in typed for value in dimension.read_filter(text)}
    except InvalidInputError as error:
        raise InvalidInputError(f"{dimension.name}: {error}") from None


def _chosen(text: str, choices: Mapping[str, Any]) -> str:
    with force_locale("en"):
        for id_, label in choices.items():
            if spelling(text) in (spelling(id_), spelling(str(label))):
                return id_
    raise InvalidInputError(f"{shown(text)} is not one of {', '.join(choices)}.")
