"""Which values get a row, and its ``id``, ``label`` and ``pid``. Nothing here is cached."""

from collections.abc import Sequence

from invenio_accounts.models import User
from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier
from invenio_rdm_records.records.models import RDMParentMetadata, RDMRecordMetadata
from sqlalchemy import select

from ...catalog.dimensions import Dimension
from ...utils import Json
from .. import public_values
from . import files
from .named_records import published_among
from .viewer import Viewer

#: Rows of these groupings have a ``pid``.
WITH_PID = ("pid", "parent", "file")


def listable(
    by: Dimension, ids: set[str], with_drafts: bool, viewer: Viewer
) -> set[str]:
    """Pick the values that may head a row. ``with_drafts`` says that some may be a draft's."""
    if by.name == "community":
        return set(viewer.communities(ids))
    if by.name == "file":
        records = {id_.partition("/")[0] for id_ in ids}
        return ids.intersection(map("/".join, files.of_records(records)))
    if by.name in WITH_PID and with_drafts:
        return published_among(ids)
    values = [(by.labelled_as, id_) for id_ in ids] if by.labelled_as else []
    return ids - {id_ for _, id_ in public_values.taken_down(values)}


def headings(by: Dimension, ids: Sequence[str], viewer: Viewer) -> list[Json]:
    """Head the rows of values that the reader may see; a value's last resort is its id."""
    found: dict[str, Json] = {}
    if by.name in ("pid", "parent"):
        found = _records(ids, by.name == "parent", viewer)
    elif by.name == "file":
        parts = {id_: id_.split("/", 1) for id_ in ids}
        records = _records([record for record, _ in parts.values()], False, viewer)
        for id_, (record, key) in parts.items():
            found[id_] = {"label": key, "pid": records[record]["pid"]}
    elif by.name == "community":
        for id_, community in viewer.communities(ids).items():
            found[id_] = {"label": community["metadata"]["title"]}
    elif by.name in ("owner", "accessor"):
        found = _users(ids, viewer)
    elif by.choices:
        found = {id_: {"label": str(by.choices.get(id_, id_))} for id_ in ids}
    elif by.labelled_as:
        shown = public_values.headings((by.labelled_as, id_) for id_ in ids)
        found = {
            id_: {"id": own[0], "label": own[1]} for (_, id_), own in shown.items()
        }
    return [{"id": id_, "label": id_, **found.get(id_, {})} for id_ in ids]


def _records(ids: Sequence[str], are_parents: bool, viewer: Viewer) -> dict[str, Json]:
    """A work goes by the title of its latest version that the reader may see."""
    pid, record, parent = PersistentIdentifier, RDMRecordMetadata, RDMParentMetadata
    named = parent if are_parents else record
    query = (
        select(
            pid.pid_value,
            record.json["id"].as_string(),
            record.id,
            record.json["metadata"]["title"].as_string(),
            named.json["pids"]["doi"]["identifier"].as_string(),
        )
        .select_from(pid)
        .join(named, named.id == pid.object_uuid)
        .where(pid.pid_type == "recid", pid.pid_value.in_(set(ids)))
        .order_by(record.index)
    )
    if are_parents:
        query = query.join(record, record.parent_id == parent.id)
    found = {id_: {"label": id_, "pid": id_} for id_ in ids}
    for id_, version, uuid, title, doi in db.session.execute(query).all():
        if not are_parents or viewer.sees(version, uuid):
            found[id_] = {"label": title or id_, "pid": doi or id_}
    return found


def _users(ids: Sequence[str], viewer: Viewer) -> dict[str, Json]:
    """A community's managers get the names of public profiles only."""
    found = {}
    numbers = [int(id_) for id_ in ids if id_.isdecimal() and len(id_) < 10]
    for user in db.session.scalars(select(User).where(User.id.in_(numbers))).unique():
        # The public attribute raises for a language that the site has dropped.
        is_public = (user._preferences or {}).get("visibility") == "public"
        if is_public or viewer.sees_all_users or str(user.id) == viewer.user_id:
            name = (user.user_profile or {}).get("full_name") or user.username
            found[str(user.id)] = {"label": name or str(user.id)}
    return found
