"""The dated notes that managers leave on a scope's charts."""

from datetime import date

from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.install import ensure_templates
from ..utils import Json, digest, now


def _kind(scope: str) -> str:
    return f"annotation:{scope}"


def of_scope(scope: str) -> list[Json]:
    """Give each note's ``id``, ``date`` and ``text``, oldest first, and never its author."""
    found = state.read_kind(_kind(scope)).values()
    return [
        {key: own[key] for key in ("id", "date", "text")}
        for own in sorted(found, key=lambda own: (own["date"], own["at"]))
    ]


def add(scope: str, day: date, text: str, author: str) -> None:
    """The same note twice is one."""
    ensure_templates()
    id_ = digest([day, text])
    note = {"id": id_, "date": day, "text": text, "by": author, "at": now()}
    state.save(f"{_kind(scope)}:{id_}", {"kind": _kind(scope), **note})


def remove(scope: str, id_: str) -> None:
    if id_ in (note["id"] for note in of_scope(scope)):
        write([state.delete_action(f"{_kind(scope)}:{id_}")])
