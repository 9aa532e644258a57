"""Load a folder of records as the REST API of any InvenioRDM gives them."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import time_machine
from invenio_db import db
from tqdm import tqdm

from ..machine import SetupError, say
from .repository import Repository
from .rest_conversion import communities_of, deposit_data, files_of


def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _report(name: str, error: Exception) -> None:
    if isinstance(error, KeyError):
        reason = f"it has no {error} field"
    else:
        reason = getattr(error, "description", None) or str(error) or repr(error)
    tqdm.write(f"Not loaded: {name}: {reason}")


class Loader:
    def __init__(self, repository: Repository) -> None:
        self.repository = repository
        self.failures = 0
        self.seen: set[str] = set()
        self.left_out: set[str] = set()
        # Each of these is keyed by an id of the other site.
        self.slugs: dict[str, str] = {}
        self.depositors: dict[str, str] = {}
        self.works: dict[str, tuple[str, str]] = {}
        self.memberships: set[tuple[str, str]] = set()
        self.deletions: list[tuple[datetime, str]] = []

    def read(self, folder: Path) -> Iterator[tuple[datetime, str, dict]]:
        """A file holds one record, or one page of search results."""
        for path in sorted(folder.glob("*.json")):
            try:
                content = json.loads(path.read_bytes())
                if not isinstance(content, dict):
                    raise ValueError("it is not a JSON object")
                page = content["hits"]["hits"] if "hits" in content else None
            except (OSError, ValueError, KeyError, TypeError) as error:
                self.fail(path.name, error)
                continue
            for number, record in enumerate([content] if page is None else page, 1):
                name = path.name if page is None else f"{path.name}, hit {number}"
                try:
                    yield _moment(record["created"]), name, record
                except (ValueError, KeyError, TypeError) as error:
                    self.fail(name, error)

    def fail(self, name: str, error: Exception) -> None:
        db.session.rollback()
        self.failures += 1
        _report(name, error)

    def load(self, record: dict) -> None:
        if record.get("is_published") is False:
            raise ValueError("it is an unpublished draft")
        if record["id"] in self.seen:
            raise ValueError(f"the record {record['id']} is loaded already")
        work = record["parent"]["id"]
        owner, previous = self.works.get(work) or (self.depositor(record), None)
        data = deposit_data(record, self.repository.vocabularies, self.left_out)
        slugs = [self.community(*entry) for entry in communities_of(record)]
        pid = self.repository.deposit(owner, data, files_of(record), after=previous)
        self.works[work] = (owner, pid)
        self.seen.add(record["id"])
        for slug in slugs:
            if (work, slug) not in self.memberships:
                self.repository.add(pid, slug)
                self.memberships.add((work, slug))
        if removed := (record.get("tombstone") or {}).get("removal_date"):
            self.deletions.append((_moment(removed), pid))

    def depositor(self, record: dict) -> str:
        owner = str(record["parent"].get("access", {}).get("owned_by"))
        name = f"depositor-{len(self.depositors) + 1}"
        return self.depositors.setdefault(owner, name)

    def community(self, id_: str, data: dict) -> str:
        if id_ not in self.slugs:
            if data["slug"] in self.repository.communities:
                data["slug"] += f"-{id_[:8]}"
            self.repository.create_community("curator", data)
            self.slugs[id_] = data["slug"]
        return self.slugs[id_]


def load(repository: Repository, folder: Path) -> None:
    say(f"Loading the records in {folder}")
    loader = Loader(repository)
    records = sorted(loader.read(folder), key=lambda entry: entry[:2])
    for created, name, record in tqdm(records, unit="record", disable=None):
        try:
            with time_machine.travel(created, tick=False):
                loader.load(record)
        except Exception as error:  # Whatever is wrong with one record, go on.
            loader.fail(name, error)
    for removed, pid in loader.deletions:
        with time_machine.travel(removed, tick=False):
            repository.delete(pid)
    if not loader.seen:
        raise SetupError(f"No record in {folder} could be loaded.")
    say(f"Records loaded: {len(loader.seen)}. Not loaded: {loader.failures}.")
    if loader.left_out:
        fields = ", ".join(sorted(loader.left_out))
        say(f"Values that this site does not accept were left out of: {fields}")
