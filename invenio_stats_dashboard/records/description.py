"""The one description of a record: its value under each breakdown.

The membership log and the usage events both take their values from here, so they
cannot disagree, and the rule for restricted records lives here alone.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..catalog.breakdowns import (
    ACCESS_STATUSES,
    CREATOR,
    MAX_VALUE_LENGTH,
    Breakdown,
    Label,
)
from .identifiers import orcids_of

#: The keys that name an object, as opposed to saying something else about it.
_NAME_KEYS = ("id", "subject", "name", "title")


@dataclass(frozen=True)
class Description:
    """What statistics may say about a record."""

    is_restricted: bool
    #: Sorted ids, by the breakdown's name.
    values: dict[str, list[str]]
    #: By the breakdown's name and the id, where the label is not the id itself.
    labels: dict[tuple[str, str], Label]
    #: An ORCID, or else a name, for each creator.
    creators: list[str]


NO_RECORD = Description(False, {}, {}, [])


def describe(record: Mapping[str, Any], breakdowns: Iterable[Breakdown]) -> Description:
    """Describe a dereferenced record that has its access status and file entries."""
    is_restricted = (record.get("access") or {}).get("record") == "restricted"
    values: dict[str, list[str]] = {}
    labels: dict[tuple[str, str], Label] = {}
    for breakdown in breakdowns:
        if not breakdown.in_records:
            continue
        is_withheld = is_restricted and breakdown.name != ACCESS_STATUSES
        found = {} if is_withheld else dict(_labelled_values(record, breakdown))
        values[breakdown.name] = sorted(found)
        for value, label in found.items():
            if label and label != value:
                labels[breakdown.name, value] = label
    creators = {} if is_restricted else dict(_creators(record))
    for value, name in creators.items():
        if name and name != value:
            labels[CREATOR, value] = name
    return Description(is_restricted, values, labels, sorted(creators))


def _walk(node: Any, path: list[str]) -> Iterator[Any]:
    """Yield whatever stands at a path, through any lists on the way."""
    if isinstance(node, list):
        for item in node:
            yield from _walk(item, path)
    elif not path:
        if node is not None:
            yield node
    elif isinstance(node, Mapping):
        yield from _walk(node.get(path[0]), path[1:])


def _labelled_values(
    record: Mapping[str, Any], breakdown: Breakdown
) -> Iterator[tuple[str, Label | None]]:
    for field, shown in zip(breakdown.fields, breakdown.display_fields, strict=True):
        path, label_path = field.split("."), shown.split(".")
        # A value and its label are paired in the deepest object that holds both.
        shared = 0
        while shared < len(path) - 1 and path[: shared + 1] == label_path[: shared + 1]:
            shared += 1
        for holder in _walk(record, path[:shared]):
            rest, label_rest = path[shared:], label_path[shared:]
            for value, node in _values(holder, rest):
                if label_rest[: len(rest)] == rest:
                    labels = _walk(node, label_rest[len(rest) :])
                else:
                    labels = _walk(holder, label_rest)
                yield value, _label(next(labels, None))


def _values(holder: Any, path: list[str]) -> Iterator[tuple[str, Any]]:
    """Yield each value at a path, with the node that stands there."""
    *parents, leaf = path
    for owner in _walk(holder, parents):
        if not isinstance(owner, Mapping):
            continue
        nodes = list(_walk(owner, [leaf]))
        if leaf in _NAME_KEYS and (owner.get("id") or leaf == "id"):
            pairs = [(_text(owner), nodes[0] if nodes else None)]
        else:
            pairs = [(_text(node), node) for node in nodes]
        yield from ((value, node) for value, node in pairs if value)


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
