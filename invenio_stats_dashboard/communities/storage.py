"""Storing the settings, and keeping them through InvenioRDM's own updates."""

from collections.abc import Mapping
from typing import Any

from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_records_resources.services.records.components import ServiceComponent
from invenio_records_resources.services.uow import RecordCommitOp, UnitOfWork
from marshmallow import ValidationError

from ..errors import NewerFormatError
from ..opensearch.client import IF_ANY, client
from ..opensearch.formats import check_format
from ..opensearch.refusals import MissingPermissionError
from ..search_indices.names import prefixed
from ..search_indices.templates import FORMAT
from .custom_fields import FIELDS, LAYOUT, layout_of, parse_layout
from .layout_checks import require_drawable


def ensure_mapping() -> None:
    """Let InvenioRDM's strict index take the fields, before any community has one.

    The template does the same for an index that is made anew, also once the package is
    gone. It is a legacy one, as those add to a site's own and replace none.
    """
    name = prefixed(current_communities.service.record_cls.index._name)
    pattern = f"{name.rpartition('-v')[0]}-*"
    own = {"properties": {field.name: field.mapping for field in FIELDS}}
    mappings = {"properties": {"custom_fields": own}}
    client().indices.put_template(
        name=prefixed("stats-community-settings"),
        body={"index_patterns": [pattern], "version": FORMAT, "mappings": mappings},
    )
    client().indices.put_mapping(index=pattern, body=mappings, **IF_ANY)


def _settled(
    before: Mapping[str, Any], given: Mapping[str, Any]
) -> dict[str, str | None]:
    """Give our fields after an update: one left out stays, and None clears one."""
    after = {f.name: given.get(f.name, before.get(f.name)) for f in FIELDS}
    changed = [v for name, v in after.items() if (v or None) != before.get(name)]
    # A layout that is stored already stays, with any mistakes that it has.
    layout = parse_layout(after[LAYOUT] or "") if after[LAYOUT] in changed else None
    if layout and layout != layout_of({"custom_fields": before}):
        require_drawable(layout)
    if changed:
        check_format()
    if any(changed):
        ensure_mapping()
    return after


def _with(fields: Mapping[str, Any], ours: Mapping[str, Any]) -> dict[str, Any]:
    theirs = {name: value for name, value in fields.items() if name not in ours}
    return theirs | {name: value for name, value in ours.items() if value}


class CommunitySettingsComponent(ServiceComponent):
    """Comes before InvenioRDM's component, which replaces all custom fields at once."""

    def update(
        self, identity: Any, data: Any = None, record: Any = None, **_: Any
    ) -> None:
        given = data.get("custom_fields") or {}
        try:
            ours = _settled(record.get("custom_fields") or {}, given)
        except ValidationError as error:
            raise ValidationError(
                {"custom_fields": {LAYOUT: error.messages}}
            ) from error
        except (NewerFormatError, MissingPermissionError) as error:
            raise ValidationError(str(error), "custom_fields") from error
        data["custom_fields"] = _with(given, ours)

    create = update


def save(community: Any, given: Mapping[str, Any]) -> None:
    """Change these fields alone; InvenioRDM's ``update`` is for owners, and replaces all."""
    before = community.get("custom_fields") or {}
    fields = _with(before, _settled(before, given))
    with UnitOfWork(db.session) as uow:
        community["custom_fields"] = fields
        uow.register(RecordCommitOp(community, current_communities.service.indexer))
        uow.commit()
