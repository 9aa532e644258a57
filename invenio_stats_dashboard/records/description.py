"""The one description of a record: its value under each breakdown.

The membership log and the usage events both take their values from here, so they
cannot disagree, and the rule for restricted records lives here alone.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ..catalog.breakdowns import (
    ACCESS_STATUSES,
    CREATOR,
    MAX_VALUE_LENGTH,
    Breakdown,
    Label,
    Value,
)
from .identifiers import orcids_of

#: The keys that name an object, as opposed to saying something else about it.
_NAME_KEYS = ("id", "subject", "name", "title")


#: Extensions that are two spellings of one file type.
_SAME_TYPE = {
    "jpeg": "jpg",
    "jpe": "jpg",
    "tif": "tiff",
    "htm": "html",
    "yml": "yaml",
    "mpg": "mpeg",
    "markdown": "md",
}
_EXTENSION = re.compile(r"[^/]\.([a-z0-9_+]{1,16})$")


@dataclass(frozen=True)
class Description:
    """What statistics may say about a record."""

    is_restricted: bool
    #: Sorted ids, by the breakdown's name.
    values: dict[str, list[str]]
    #: The label of each value that is a vocabulary's entry.
    labels: dict[Value, Label] = field(default_factory=dict)
    #: An ORCID, or else a name, for each creator.
    creators: list[str] = field(default_factory=list)
    #: What the depositor has typed, each with its label if that is not the text itself.
    texts: dict[Value, Label | None] = field(default_factory=dict)
    #: The criteria of openness and completeness that it meets, and those that it does not.
    has: list[str] = field(default_factory=list)
    lacks: list[str] = field(default_factory=list)


NO_RECORD = Description(False, {})


def file_type(name: str) -> str | None:
    """Give a file's extension in lower case; ``a.JPEG`` is a ``jpg``."""
    found = _EXTENSION.search(name.strip().lower())
    return _SAME_TYPE.get(found[1], found[1]) if found else None


def describe(
    record: Mapping[str, Any], breakdowns: Iterable[Breakdown], ids_only: bool = False
) -> Description:
    """Describe a dereferenced record that has its access status and file entries.

    ``ids_only`` gives just the ``values``, which is several times as quick.
    """
    is_restricted = (record.get("access") or {}).get("record") == "restricted"
    found = Description(is_restricted, {})
    for breakdown in (own for own in breakdowns if own.in_records):
        name, ids = breakdown.name, set()
        is_withheld = is_restricted and name != ACCESS_STATUSES
        paths = zip(breakdown.fields, breakdown.display_fields, strict=True)
        for path, shown in () if is_withheld else paths:
            if ids_only or not breakdown.may_be_typed:
                ids |= _ids(record, path.split("."))
                continue
            for id_, is_entry, label in _labelled_values(record, path, shown):
                ids.add(id_)
                if is_entry:
                    found.labels[name, id_] = label or id_
                else:
                    found.texts[name, id_] = None if label == id_ else label
        found.values[name] = sorted(ids)
    creators = {} if is_restricted or ids_only else dict(_creators(record))
    for id_, person in creators.items():
        found.texts[CREATOR, id_] = person if person and person != id_ else None
    return replace(found, creators=sorted(creators))


def _walk(node: Any, path: list[str]) -> list[Any]:
    """List whatever stands at a path, through any lists on the way."""
    nodes = _flat([node])
    for key in path:
        nodes = _flat([own.get(key) for own in nodes if isinstance(own, dict)])
    return nodes


def _flat(nodes: list[Any]) -> list[Any]:
    while list in set(map(type, nodes)):
        nodes = [n for own in nodes for n in (own if type(own) is list else (own,))]
    return [own for own in nodes if own is not None]


def _labelled_values(
    record: Mapping[str, Any], source: str, shown: str
) -> Iterator[tuple[str, bool, Label | None]]:
    path, label_path = source.split("."), shown.split(".")
    # A value and its label are paired in the deepest object that holds both.
    shared = 0
    while shared < len(path) - 1 and path[: shared + 1] == label_path[: shared + 1]:
        shared += 1
    rest, label_rest = path[shared:], label_path[shared:]
    for holder in _walk(record, path[:shared]):
        for id_, is_entry, node in _values(holder, rest):
            if label_rest[: len(rest)] == rest:
                labels = _walk(node, label_rest[len(rest) :])
            else:
                labels = _walk(holder, label_rest)
            yield id_, is_entry, _label(next(iter(labels), None))


def _ids(record: Mapping[str, Any], path: list[str]) -> set[str]:
    """Give the ids of ``_values``. A request may have to do this for thousands of authors."""
    if (leaf := path[-1]) in _NAME_KEYS:
        with suppress(AttributeError, TypeError):
            names = {own.get("id") or own.get(leaf) for own in _walk(record, path[:-1])}
            return {name.strip()[:MAX_VALUE_LENGTH] for name in names} - {""}
    return {own[0] for own in _values(record, path)}


def _values(holder: Any, path: list[str]) -> list[tuple[str, bool, Any]]:
    """List each value at a path: its id, whether it is a vocabulary's, and its node."""
    *parents, leaf = path
    is_name, found = leaf in _NAME_KEYS, []
    for owner in _walk(holder, parents):
        if not isinstance(owner, dict):
            continue
        node = owner.get(leaf)
        if is_name and (id_ := owner.get("id")):
            found.append((_text(id_), True, node))
        elif leaf == "id":
            found.append((_text(owner), False, None))
        else:
            for own in _flat([node]):
                found.append((_text(own), isinstance(own, dict) and "id" in own, own))
    return [own for own in found if own[0]]


def _text(node: Any) -> str:
    """Give a node's id where it has one, else its text."""
    if isinstance(node, Mapping):
        for key in _NAME_KEYS:
            if node.get(key):
                return _text(node[key])
        if _is_translated(node):
            return _text(node.get("en") or node[min(node)])
        return ""
    if isinstance(node, bool):
        return str(node).lower()
    return str(node).strip()[:MAX_VALUE_LENGTH]


def _is_translated(node: Mapping[str, Any]) -> bool:
    return bool(node) and all(
        re.fullmatch(r"[a-z]{2}([-_]\w+)?", key) and isinstance(text, str)
        for key, text in node.items()
    )


def _label(node: Any) -> Label | None:
    if not isinstance(node, Mapping):
        return None if node is None else _text(node)
    for key in _NAME_KEYS[1:]:
        if node.get(key):
            return _label(node[key])
    return dict(node) if _is_translated(node) and list(node) != ["id"] else None


def _creators(record: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for person in _walk(record, ["metadata", "creators", "person_or_org"]):
        orcids = orcids_of(person)
        name = _text(person.get("name") or "")
        if value := _text(next(orcids, None) or name):
            yield value, name
