"""Which values an answer may show now, and in what words.

The logs and the series keep whatever a record once said. A text that a depositor typed is
shown only while a public, undeleted record carries it. That is looked up for each answer, so
a deletion, a block or an edit takes effect at once, and nothing stored has to be rewritten.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

from babel import Locale, UnknownLocaleError
from flask_babel import force_locale
from invenio_i18n import gettext as _
from invenio_i18n.ext import current_i18n

from ..catalog.breakdowns import ACCESS_STATUSES, CREATOR, FILE_TYPES, Label, Value
from ..catalog.visitors import as_address_bars_show, is_country
from ..events.fields import EventFields
from ..opensearch import labels
from ..opensearch.client import aggregate, change_stamp
from ..opensearch.dsl import where
from ..records import membership_log
from ..settings import breakdowns
from ..utils import batches

#: An id and a label.
Wording = tuple[str, Label]

_REFERRERS = "referrers"
_USUAL_EXTENSION = 4
#: A restricted record has no texts in the log.
_IS_PUBLIC = where(membership_log.IS_GLOBAL, {"term": {"is_deleted": False}})
#: Each value weighs at least 100, so a request asks about 20,000 at most.
_MOST_CHARACTERS = 2_000_000


def stamp() -> list[int]:
    """Give a part for the key of a cached answer that depends on what records say now."""
    return change_stamp(f"{membership_log.alias()},{labels.index()}")


def _may_be_typed(values: Iterable[Value]) -> set[Value]:
    names = {CREATOR, *(own.name for own in breakdowns() if own.may_be_typed)}
    return {value for value in values if value[0] in names}


def _carriers(terms: Iterable[tuple[str, str]]) -> dict[tuple[str, str], int]:
    """Count the public records under each term, which is given after its field."""
    found: dict[tuple[str, str], int] = {}
    for some in batches(sorted(terms), _MOST_CHARACTERS, lambda t: max(len(t[1]), 100)):
        by_field = defaultdict(list)
        for field, term in some:
            by_field[field].append(term)
        asked = {
            field: {"terms": {"field": field, "include": own, "size": len(own)}}
            for field, own in by_field.items()
        }
        for field, own in aggregate(
            membership_log.alias(), _IS_PUBLIC, **asked
        ).items():
            found |= {(field, b["key"]): b["doc_count"] for b in own.get("buckets", ())}
    return found


def _uncarried(values: Iterable[Value]) -> set[Value]:
    terms = {
        ("creators" if name == CREATOR else f"values.{name}", id_): (name, id_)
        for name, id_ in values
    }
    return {terms[term] for term in terms.keys() - _carriers(terms).keys()}


def taken_down(values: Collection[Value]) -> set[Value]:
    """Pick the values that no answer may show."""
    # A long extension can be a word from a file's name.
    long_types = {
        v for v in values if v[0] == FILE_TYPES and len(v[1]) > _USUAL_EXTENSION
    }
    known = labels.known(_uncarried(_may_be_typed(values) | long_types))
    gone = {value: own.text for value, own in known.items() if not own.is_vocabulary}
    # Days that format 1 counted may have another spelling of a value that is still public.
    others = {
        v: (v[0], text["id"]) for v, text in gone.items() if text and text["id"] != v[1]
    }
    also_gone = taken_down(set(others.values())) if others else set()
    kept = {value for value, other in others.items() if other not in also_gone}
    # An earlier format took addresses for referrers and any word for a country, and not
    # all its days may be recounted.
    tidy = EventFields().referrer_host
    return (gone.keys() - kept) | {
        value
        for value in values
        if (value[0] == _REFERRERS and not tidy(f"//{value[1]}"))
        or (value[0] == "countries" and not is_country(value[1]))
    }


def wordings_in_use(values: Iterable[Value]) -> dict[Value, list[Wording]]:
    """List how public records write each value, the most usual way first."""
    found: dict[Value, list[Wording]] = {v: [(v[1], _own_label(*v))] for v in values}
    disputed: dict[str, tuple[Value, Wording]] = {}
    for value, known in labels.known(_may_be_typed(found)).items():
        name, id_ = value
        if known.is_vocabulary or not (known.text and known.text["id"] == id_):
            found[value] = [(id_, known.label["label"] if known.label else id_)]
        elif len(own := known.text["wordings"]) == 1:
            found[value] = [(text, label or text) for text, label in own]
        else:
            for text, label in own:
                key = labels.wording_key((name, text), label)
                disputed[key] = value, (text, label or text)
    counts = _carriers(("wordings", key) for key in disputed)
    in_use = defaultdict(list)
    for _field, key in sorted(counts, key=lambda t: (-counts[t], str(disputed[t[1]]))):
        in_use[disputed[key][0]].append(disputed[key][1])
    return found | in_use


def headings(values: Iterable[Value]) -> Mapping[Value, Wording]:
    """Give the id and the label to show for values that have not been taken down."""
    return {value: own[0] for value, own in wordings_in_use(values).items()}


def _own_label(name: str, id_: str) -> Label:
    if name == _REFERRERS:
        return as_address_bars_show(id_)
    if name not in ("countries", ACCESS_STATUSES):
        return id_
    languages = tuple(code for code, _name in current_i18n.get_languages())
    return (_country if name == "countries" else _access_status)(id_, languages) or id_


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
