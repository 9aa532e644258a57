"""The label of each breakdown value, as the records last gave it.

Events and series hold ids only; a label is looked up when an answer is shaped.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from babel import Locale, UnknownLocaleError
from flask_babel import force_locale
from invenio_i18n import gettext as _
from invenio_i18n.ext import current_i18n

from ..catalog.breakdowns import ACCESS_STATUSES, MAX_VALUE_LENGTH, Label
from ..catalog.documents import LabelDocument
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import digest, spelling
from .bulk import action
from .client import fetch_all, get_many
from .dsl import where

#: A breakdown's name and an id.
Value = tuple[str, str]


def _stored(values: Iterable[Value]) -> dict[Value, LabelDocument]:
    found = get_many(prefixed(names.LABELS), [digest(value) for value in values])
    return {(doc["breakdown"], doc["id"]): doc for doc in found.values()}


def _document(value: Value, label: Label) -> LabelDocument:
    texts = [label] if isinstance(label, str) else label.values()
    spellings = sorted({spelling(text[:MAX_VALUE_LENGTH]) for text in texts})
    name, id_ = value
    return {"breakdown": name, "id": id_, "label": label, "spellings": spellings}


def ids_labelled(name: str, spellings: list[str]) -> list[str]:
    """Find a breakdown's values that have one of these labels, in any language."""
    query = where({"term": {"breakdown": name}}, {"terms": {"spellings": spellings}})
    return [hit["_source"]["id"] for hit in fetch_all(prefixed(names.LABELS), query)]


def save_actions(labels: Mapping[Value, Label]) -> list[bytes]:
    """Make the writes for those labels that are new or have changed."""
    stored, index = _stored(labels), prefixed(names.LABELS)
    wanted = ((value, _document(value, label)) for value, label in labels.items())
    return [
        action("index", index, digest(v), d) for v, d in wanted if stored.get(v) != d
    ]


def look_up(values: Iterable[Value]) -> dict[Value, Label]:
    """Give each value's label, or else its id."""
    wanted = set(values)
    languages = tuple(code for code, _name in current_i18n.get_languages())
    stored = _stored(v for v in wanted if v[0] not in (ACCESS_STATUSES, "countries"))
    found: dict[Value, Label] = {value: doc["label"] for value, doc in stored.items()}
    for name, id_ in wanted:
        if name == "countries":
            found[name, id_] = _country(id_, languages)
        elif name == ACCESS_STATUSES:
            found[name, id_] = _access_status(id_, languages)
    return {value: found.get(value) or value[1] for value in wanted}


@lru_cache(maxsize=1024)
def _country(code: str, languages: tuple[str, ...]) -> dict[str, str]:
    names_by_language = {}
    for language in dict.fromkeys(("en", *languages)):
        try:
            name = Locale.parse(language.replace("-", "_")).territories.get(
                code.upper()
            )
        except (UnknownLocaleError, ValueError):
            continue
        if name:
            names_by_language[language] = name
    return names_by_language


def _access_status(status: str, languages: tuple[str, ...]) -> dict[str, str]:
    label = {}
    for language in dict.fromkeys(("en", *languages)):
        with force_locale(language):
            label[language] = {
                "open": _("Open"),
                "embargoed": _("Embargoed"),
                "restricted": _("Restricted"),
                "metadata-only": _("Metadata-only"),
            }.get(status, status)
    return label
