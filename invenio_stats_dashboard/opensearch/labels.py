"""The index of labels: a document for each vocabulary entry in use, and for each typed text.

Events and series hold ids only; a label is looked up when an answer is shaped.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from ..catalog.breakdowns import CREATOR, MAX_VALUE_LENGTH, Label, Value
from ..catalog.documents import LabelDocument
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import Json, digest, spelling
from .bulk import action, replacing
from .client import fetch_all, get_many
from .dsl import any_of, where

IS_VOCABULARY = {"term": {"is_vocabulary": True}}


class Known(NamedTuple):
    """What the index has under one value's id, and under that id in any spelling."""

    label: LabelDocument | None
    text: LabelDocument | None

    @property
    def is_vocabulary(self) -> bool:
        if not (own := self.label) or own.get("is_vocabulary"):
            return bool(own)
        # Format 1 kept the labels of typed texts in the same way.
        is_typed = own["id"] in texts_of(own["label"]) or own["breakdown"] == CREATOR
        return not (is_typed or (self.text and self.text["id"] == own["id"]))


def index() -> str:
    return prefixed(names.LABELS)


def text_key(value: Value) -> str:
    """Give the document's id, which is the same for every spelling of a text."""
    return digest(["text", value[0], spelling(value[1])])


def wording_key(value: Value, label: Label | None) -> str:
    return digest([*value, label])[:16]


def texts_of(label: Label | None) -> list[str]:
    return [label] if isinstance(label, str) else list((label or {}).values())


def spellings_of(id_: str, label: Label | None) -> set[str]:
    return {spelling(text[:MAX_VALUE_LENGTH]) for text in (id_, *texts_of(label))}


def known(values: Iterable[Value]) -> dict[Value, Known]:
    keys = {value: (digest(value), text_key(value)) for value in values}
    found = get_many(index(), list({key for pair in keys.values() for key in pair}))
    return {value: Known(*map(found.get, pair)) for value, pair in keys.items()}


def respelled(values: Iterable[Value]) -> dict[Value, str]:
    """Give the id of each typed text that counts under another than its own."""
    keys = {value: text_key(value) for value in values}
    texts = get_many(index(), list(set(keys.values())), _source="id")
    others = {
        value: texts[key]["id"]
        for value, key in keys.items()
        if key in texts and texts[key]["id"] != value[1]
    }
    return {v: others[v] for v, own in known(others).items() if not own.is_vocabulary}


def ids_spelled(name: str, spellings: list[str]) -> set[str]:
    """Find a breakdown's values that have, or have had, one of these ids or labels."""
    query = where({"term": {"breakdown": name}}, {"terms": {"spellings": spellings}})
    return {hit["_source"]["id"] for hit in fetch_all(index(), query, _source=["id"])}


def spellings_under(name: str, ids: Collection[str]) -> set[str]:
    """Give every text that counts under one of these ids, as records have typed it."""
    query = where({"term": {"breakdown": name}}, any_of("id", ids))
    found = fetch_all(index(), query, _source=["wordings"]) if ids else ()
    return {text for hit in found for text, _ in hit["_source"].get("wordings", ())}


def vocabulary_actions(labels: Mapping[Value, Label]) -> Iterator[bytes]:
    """Make the writes for those entries whose labels are new or have changed."""
    stored = get_many(index(), list(map(digest, labels)))
    for value, label in labels.items():
        document: LabelDocument = {
            "breakdown": value[0],
            "id": value[1],
            "label": label,
            "spellings": sorted(spellings_of(value[1], label)),
            "is_vocabulary": True,
        }
        if stored.get(digest(value)) != document:
            yield action("index", index(), digest(value), document)


def text_action(key: str, document: LabelDocument, before: Json | None) -> bytes:
    """Make a write that fails if another process has been quicker."""
    if before is None:
        return action("create", index(), key, document)
    return replacing(before, document)
