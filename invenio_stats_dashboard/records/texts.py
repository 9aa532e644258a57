"""One id for a typed text, however it is spelled.

Texts that differ only in letter case, spacing or Unicode form count under the spelling that
was met first, or under the one affiliation or funder of that name. That id never has to
change, because an answer shows a wording that is in use instead.
"""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import replace

from ..catalog.breakdowns import CREATOR, Label, Value
from ..catalog.documents import LabelDocument
from ..opensearch import labels
from ..opensearch.client import get_hits
from ..settings import breakdowns
from .database import Version, Work
from .vocabularies import EntriesByName

#: Ids remembered at a time.
_MEMORY = 200_000


def settle(
    works: Sequence[Work], entry_named: EntriesByName
) -> tuple[list[Work], list[bytes]]:
    """Give the works with their texts' ids, and the writes for the index of labels."""
    descriptions = [version.description for work in works for version in work.versions]
    keys = {text: labels.text_key(text) for own in descriptions for text in own.texts}
    stored = get_hits(labels.index(), list(set(keys.values())))
    documents = {key: deepcopy(hit["_source"]) for key, hit in stored.items()}
    entries = {
        value: label for own in descriptions for value, label in own.labels.items()
    }
    for text, label in (item for own in descriptions for item in own.texts.items()):
        if (key := keys[text]) not in documents:
            documents[key] = {"breakdown": text[0], "id": text[1], "label": text[1]}
            documents[key] |= {"spellings": [], "wordings": []}
            if entry := entry_named(text):
                documents[key]["id"], entries[text[0], entry.id] = entry
        _add_wording(documents[key], text[1], label)

    def settled(version: Version) -> Version:
        own = version.description
        id_of = {text: documents[keys[text]]["id"] for text in own.texts}

        def counted(name: str, ids: list[str]) -> list[str]:
            return sorted({id_of.get((name, id_), id_) for id_ in ids})

        values = {name: counted(name, ids) for name, ids in own.values.items()}
        changed = replace(own, values=values, creators=counted(CREATOR, own.creators))
        return replace(version, description=changed)

    writes = [
        labels.text_action(key, document, stored.get(key))
        for key, document in documents.items()
        if key not in stored or document != stored[key]["_source"]
    ]
    found = [
        replace(work, versions=list(map(settled, work.versions))) for work in works
    ]
    return found, [*labels.vocabulary_actions(entries), *writes]


def _add_wording(document: LabelDocument, text: str, label: Label | None) -> None:
    if [text, label] not in document["wordings"]:
        document["wordings"].append([text, label])
        spellings = labels.spellings_of(text, label).union(document["spellings"])
        document["spellings"] = sorted(spellings)


class CountingIds:
    """The ids under which an event's values count. The event has them as they were typed."""

    def __init__(self) -> None:
        self._typed = {own.name for own in breakdowns() if own.may_be_typed}
        self._ids: dict[Value, str] = {}

    def prepare(self, values: Iterable[Value]) -> None:
        """Look values up in bulk; ``of`` may then be asked about them."""
        if len(self._ids) > _MEMORY:
            self._ids = {}
        new = {v for v in values if v[0] in self._typed and v not in self._ids}
        self._ids |= {value: value[1] for value in new} | labels.respelled(new)

    def of(self, name: str, id_: str) -> str:
        return self._ids.get((name, id_), id_)
