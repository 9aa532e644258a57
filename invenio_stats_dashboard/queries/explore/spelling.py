"""From filter values as people type them to the ids that the logs hold."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from babel import Locale
from flask_babel import force_locale

from ...catalog import continents
from ...catalog.dimensions import Dimension
from ...errors import InvalidInputError, shown
from ...events.visitors import networks
from ...opensearch.client import any_of, where
from ...opensearch.labels import ids_labelled, spelling
from ...records import membership_log
from ...records.identifiers import orcid
from ...utils import Json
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
    (field,), name = dimension.event_fields, dimension.name
    ids: Iterable[str] = typed
    if name == "access_method":
        methods = _chosen(name, typed, {"regular": "regular", "machine": "machine"})
        machine = {"term": {field: True}}
        if methods == {"machine"}:
            return machine
        return where(unless=[] if "machine" in methods else [machine])
    if name == "continent":
        with force_locale("en"):
            chosen = _chosen(name, typed, continents.NAMES)
        ids = (c for c, own in continents.CONTINENT_OF.items() if own in chosen)
    elif field == "country":
        ids = (_country(name, text) for text in typed)
    elif field == "referrer_host":
        ids = map(_host, typed)
    elif name == "network":
        wanted = set(map(spelling, typed))
        ids = [*typed, *(own for _, own in networks() if spelling(own) in wanted)]
    return any_of(field, set(ids))


def _chosen(name: str, typed: list[str], labels: Mapping[str, Any]) -> set[str]:
    known = {
        spelling(str(text)): id_ for id_, own in labels.items() for text in (id_, own)
    }
    for text in typed:
        if spelling(text) not in known:
            raise InvalidInputError(
                f"{name}: {shown(text)} is not one of {', '.join(labels)}."
            )
    return {known[spelling(text)] for text in typed}


def _country(name: str, text: str) -> str:
    if len(text) == 2 and text.isascii() and text.isalpha():
        return text.upper()
    for code, label in Locale("en").territories.items():
        if code.isalpha() and spelling(label) == spelling(text):
            return str(code)
    raise InvalidInputError(
        f"{name}: {shown(text)} is not a two-letter code, such as DE, or a country's "
        "English name. For several countries, repeat the parameter."
    )


def _host(text: str) -> str:
    with suppress(ValueError):
        text = urlsplit(text if "//" in text else f"//{text}").hostname or text
    return text.rstrip(".")
