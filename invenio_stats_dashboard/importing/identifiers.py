"""Finds the record that an old system's identifier stands for."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple
from urllib.parse import unquote
from uuid import UUID

from invenio_db import db
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from sqlalchemy import select

from ..catalog.visitors import host_of
from ..errors import shown
from ..records.identifiers import canonical
from ..settings import own_hosts
from ..utils import as_moment
from .files import InputFile
from .rows import OR, RefusedFileError
from .sheets import heading, sheets, tidy

#: What may stand before a DOI, a Handle, an ARK, a URN or an arXiv id.
_RESOLVERS = re.compile(
    r"^(?:hdl:\s*|info:(?:doi|hdl)/|doi\s+|arxiv:|arxiv\.org/abs/|hdl\.handle\.net/"
    r"|(?:[^/]+/){0,2}handle/|.*[?&]persistentid=(?:doi:|hdl:)?|[^/]+/(?=ark:|urn:))"
)
_RECORD_HEADINGS = {"record", "record id", "recid", "new", "new id", "new identifier"}


class Target(NamedTuple):
    id: str
    parent_id: str
    created: datetime
    uuid: UUID


def name_of(text: str, hosts: Collection[str]) -> str:
    """Give the one spelling under which an identifier is looked up."""
    name = canonical(unquote(text), hosts).removeprefix("www.")
    if bare := _RESOLVERS.match(name):
        name = re.split("[?&#]", name[bare.end() :])[0]
    return name.removesuffix("-unmigrated").replace("ark:/", "ark:")


def read_map(file: InputFile) -> dict[str, str]:
    """Read two columns: an old identifier, and any name of its record here."""
    found: dict[str, str] = {}
    hosts = own_hosts()
    for sheet in sheets(file, lambda cells: len([*filter(None, cells)]) > 1):
        headings = [*map(heading, sheet.header)]
        filled = [number for number, text in enumerate(sheet.header) if text]
        new = next((n for n in filled if headings[n] in _RECORD_HEADINGS), filled[1])
        old = next(n for n in filled if n != new)
        # If the first row is a header, it maps a word that no row has.
        for line, cells in [(sheet.header_line, list(sheet.header)), *sheet.rows()]:
            name, record = (name_of(tidy(cells[n]), hosts) for n in (old, new))
            if name and record and found.setdefault(name, record) != record:
                cause = f"{shown(tidy(cells[old]))} already stands for {found[name]}."
                raise sheet.refusal(line, cause)
    if not found:
        raise RefusedFileError(
            f"{file.name} is no map. It needs two columns: the old identifier and the record."
        )
    return found


def _carriers(wanted: Collection[str]) -> dict[str, list[tuple[Any, Target]]]:
    """Give the records that go by each name, each with its rank as the one that is meant."""
    record, parent, hosts = RDMRecordMetadata, RDMParentMetadata, own_hosts()
    query = (
        select(
            *(record.id, record.created, record.deletion_status, record.json["id"]),
            *(record.json["pids"], record.json["metadata"]["identifiers"]),
            *(parent.json["id"], parent.json["pids"]),
        )
        .join(parent, parent.id == record.parent_id)
        .where(~record.is_deleted)
        .order_by(record.id)
        .limit(5000)
    )
    found = defaultdict(list)
    rows = db.session.execute(query).all()
    while rows:
        for uuid, created, status, id_, pids, others, parent_id, parent_pids in rows:
            target = Target(id_, parent_id, as_moment(created), uuid)
            own = [*(pids or {}).values(), *(parent_pids or {}).values()]
            for is_alternate, texts in enumerate(
                ([id_, parent_id, *_texts(own)], _texts(others or ()))
            ):
                for name in {name_of(text, hosts) for text in texts}:
                    if name in wanted:
                        found[name].append(
                            ((status.value != "P", is_alternate), target)
                        )
        rows = db.session.execute(query.where(record.id > rows[-1][0])).all()
    return found


def _texts(entries: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    return (str(own["identifier"]) for own in entries if own and own.get("identifier"))


def resolve(
    identifiers: Collection[str], mapped: Mapping[str, str], old_hosts: Sequence[str]
) -> Iterator[tuple[str, Target | str]]:
    """Yield each identifier with its record, or with the reason why it has none.

    Where several versions of a work go by it, the first is meant.
    """
    hosts = own_hosts()
    old = [*filter(None, map(host_of, old_hosts))]

    def names(identifier: str) -> list[str]:
        own = [name_of(text, hosts) for text in identifier.split(OR)]
        # EPrints logs a number, and records that came from it carry its address.
        paths = [
            (name, f"id/eprint/{name}") for name in own if old and "://" not in name
        ]
        there = [f"{host}/{path}" for host in old for both in paths for path in both]
        # Another record may carry the bare number, as a PubMed id for one.
        own = there + own if identifier.isdecimal() else own + there
        return [mapped[name] for name in own if name in mapped] or own

    carriers = _carriers({name for own in identifiers for name in names(own)})
    for identifier in identifiers:
        tried = names(identifier)
        found: Target | str = f"No record here goes by {shown(tried[0])}."
        for ranked in filter(None, map(carriers.get, tried)):
            best = min(rank for rank, _ in ranked)
            targets = [target for rank, target in ranked if rank == best]
            if len({target.parent_id for target in targets}) == 1:
                found = min(targets, key=lambda target: target.created)
                break
            ids = ", ".join(sorted(target.id for target in targets)[:5])
            found = f"Several works go by it ({ids}). Name one in --map."
        yield identifier, found
