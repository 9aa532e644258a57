"""Turn a record as another site's REST API gave it into what this site accepts."""

from copy import deepcopy
from typing import Any

from flask import current_app
from invenio_access.permissions import system_identity
from invenio_rdm_records.proxies import current_rdm_records_service as records

from .vocabularies import Vocabularies

REQUIRED = ("title", "resource_type", "creators", "publication_date")
# The API does not name the files that its reader may not see.
HIDDEN_FILES = {"restricted-file.pdf": 100_000}


def deposit_data(record: dict, vocabularies: Vocabularies, left_out: set[str]) -> dict:
    """The record's deposit form. Adds the fields that lost a value to `left_out`."""
    access = {"record": "public", "files": "public"} | record.get("access", {})
    known = {field.name for field in current_app.config["RDM_CUSTOM_FIELDS"]}
    custom = record.get("custom_fields", {})
    left_out.update(f"custom_fields.{name}" for name in custom.keys() - known)
    data = deepcopy(
        {
            "metadata": record["metadata"],
            "custom_fields": {name: custom[name] for name in custom.keys() & known},
            "access": {"record": access["record"], "files": access["files"]},
        }
    )
    if (access.get("embargo") or {}).get("active"):
        data["access"]["embargo"] = access["embargo"]
    metadata = data["metadata"]
    # The demo registers no DOIs, so the record's own becomes an alternate identifier.
    if doi := record.get("pids", {}).get("doi"):
        identifier = {"scheme": "doi", "identifier": doi["identifier"]}
        if identifier not in metadata.setdefault("identifiers", []):
            metadata["identifiers"].append(identifier)
    vocabularies.ensure_all(metadata)
    context = {"identity": system_identity}
    while errors := records.schema.load(data, context=context, raise_errors=False)[1]:
        # From the back, so that the positions in the other errors stay right.
        paths = {_removable(data, error): None for error in errors}
        for path in sorted(paths, reverse=True):
            _remove(data, path)
            left_out.add(".".join(key for key in path if isinstance(key, str)))
    return data


def _removable(data: dict, error: dict) -> tuple:
    """The path of the least that can go to mend a validation error."""
    node: Any = data
    path: list = []
    for part in error["field"].split("."):
        key = int(part) if isinstance(node, list) and part.isdigit() else part
        try:
            node = node[key]
        except (LookupError, TypeError):
            break
        path.append(key)
    # Without its scheme, an identifier would be given a guessed one.
    if path[-1:] in (["scheme"], ["identifier"]) and isinstance(path[-2], int):
        path.pop()
    essential = len(path) < 2 or path[0] == "access"
    if essential or (len(path) == 2 and path[1] in REQUIRED):
        messages = " ".join(map(str, error["messages"]))
        raise ValueError(f"{error['field']}: {messages}")
    return tuple(path)


def _remove(node: Any, path: tuple) -> None:
    for key in path[:-1]:
        node = node[key]
    del node[path[-1]]


def files_of(record: dict) -> dict[str, int]:
    files = record.get("files", {})
    if not files.get("enabled"):
        return {}
    entries = files.get("entries") or {}
    entries = entries.values() if isinstance(entries, dict) else entries
    return {entry["key"]: entry.get("size") or 1 for entry in entries} or HIDDEN_FILES


def communities_of(record: dict) -> list[tuple[str, dict]]:
    """Each community's id and form, the default one first. Some sites give only ids."""
    communities = record["parent"].get("communities", {})
    entries = {entry["id"]: entry for entry in communities.get("entries", [])}
    ids = sorted(
        communities.get("ids", []), key=lambda id_: id_ != communities.get("default")
    )
    return [(id_, _community_data(id_, entries.get(id_, {}))) for id_ in ids]


def _community_data(id_: str, entry: dict) -> dict:
    given = entry.get("metadata", {})
    metadata = {"title": f"Community {id_[:8]}"}
    metadata |= {key: given[key] for key in ("title", "type") if given.get(key)}
    if description := given.get("description"):
        metadata["description"] = description[:250]
    return {
        "slug": entry.get("slug", f"community-{id_[:8]}"),
        "metadata": metadata,
        "access": {"visibility": entry.get("access", {}).get("visibility", "public")},
    }
