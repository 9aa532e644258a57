"""Create just the vocabulary entries that records use: all would take minutes."""

from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any

import yaml
from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_rdm_records.fixtures.vocabularies import create_iterator
from invenio_records_resources.proxies import current_service_registry
from invenio_vocabularies.proxies import current_service
from invenio_vocabularies.records.models import VocabularyScheme

FIXTURES = resources.files("invenio_rdm_records.fixtures") / "data"
TYPES = yaml.safe_load((FIXTURES / "vocabularies.yaml").read_text(encoding="utf-8"))

# Where a record's metadata refers to a vocabulary. Funders come before their awards.
REFERENCES = {
    "resource_type": "resourcetypes",
    "languages": "languages",
    "rights": "licenses",
    "subjects": "subjects",
    "creators.role": "creatorsroles",
    "creators.affiliations": "affiliations",
    "contributors.role": "contributorsroles",
    "contributors.affiliations": "affiliations",
    "funding.funder": "funders",
    "funding.award": "awards",
    "dates.type": "datetypes",
    "additional_titles.type": "titletypes",
    "additional_titles.lang": "languages",
    "additional_descriptions.type": "descriptiontypes",
    "additional_descriptions.lang": "languages",
    "related_identifiers.relation_type": "relationtypes",
    "related_identifiers.resource_type": "resourcetypes",
}
# The short lists that the site's forms offer are loaded whole.
WHOLE = [
    "resourcetypes",
    "communitytypes",
    "removalreasons",
    "titletypes",
    "descriptiontypes",
    "datetypes",
]
# Vocabularies with a service of their own, and the fields that their entries take.
OWN_SERVICE = {
    "affiliations": ["name", "identifiers"],
    "funders": ["name"],
    "awards": ["number", "title", "acronym"],
    "subjects": ["subject", "scheme"],
}


@cache
def _stock(vocabulary: str) -> dict[str, dict]:
    """The entries that come with InvenioRDM."""
    path = FIXTURES / TYPES[vocabulary]["data-file"]
    if path.suffix == ".yaml":
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        entries = yaml.load(path.read_bytes(), loader)
    else:
        entries = create_iterator(path)
    return {entry["id"]: entry for entry in entries}


def _values(node: Any, path: list[str]) -> Iterator[dict]:
    if isinstance(node, list):
        for item in node:
            yield from _values(item, path)
    elif isinstance(node, dict):
        yield from _values(node.get(path[0]), path[1:]) if path else [node]


class Vocabularies:
    def __init__(self) -> None:
        self.created: set[tuple[str, str]] = set()
        for name, entry in (TYPES | {"subjects": {"pid-type": "sub"}}).items():
            current_service.create_type(system_identity, name, entry["pid-type"])
        for vocabulary in WHOLE:
            for entry in _stock(vocabulary).values():
                self.ensure(vocabulary, entry)

    def ensure_all(self, metadata: dict) -> None:
        """Create what the metadata refers to, and cut each reference to its id."""
        for path, vocabulary in REFERENCES.items():
            for value in _values(metadata, path.split(".")):
                if id_ := value.get("id"):
                    self.ensure(vocabulary, value)
                    value.clear()
                    value["id"] = id_

    def ensure(self, vocabulary: str, value: dict) -> None:
        id_ = value["id"]
        if (vocabulary, id_) in self.created:
            return
        if vocabulary in OWN_SERVICE:
            service = current_service_registry.get(vocabulary)
            service.create(system_identity, self._own_entry(vocabulary, value))
        else:
            entry = _stock(vocabulary).get(id_) or self._new_entry(vocabulary, value)
            current_service.create(system_identity, {**entry, "type": vocabulary})
        self.created.add((vocabulary, id_))

    def _own_entry(self, vocabulary: str, value: dict) -> dict:
        fields = OWN_SERVICE[vocabulary]
        entry = {"id": value["id"], fields[0]: value["id"]}
        entry |= {field: value[field] for field in fields if value.get(field)}
        if vocabulary == "subjects":
            scheme = entry.setdefault("scheme", "Other")
            if ("schemes", scheme) not in self.created:
                VocabularyScheme.create(id=scheme, parent_id="subjects", name=scheme)
                db.session.commit()
                self.created.add(("schemes", scheme))
        return entry

    def _new_entry(self, vocabulary: str, value: dict) -> dict:
        """Another site's own entry. Exports need `props`, so borrow a relative's."""
        id_, stock = value["id"], _stock(vocabulary)
        relative = stock.get(id_.split("-")[0]) or stock.get("other") or {}
        if vocabulary == "licenses":
            relative = {}
        props = relative.get("props", {}) | value.get("props", {})
        if vocabulary == "resourcetypes":
            props["subtype"] = id_
        return {
            "id": id_,
            "title": value.get("title") or {"en": id_},
            "props": props,
            "tags": relative.get("tags", []),
        }
