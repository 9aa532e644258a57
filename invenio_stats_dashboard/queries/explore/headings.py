"""Which values get a row, and its ``id``, ``label`` and ``pid``. Nothing here is cached."""

from collections.abc import Sequence

from invenio_accounts.models import User
from invenio_db import db
from invenio_i18n import gettext
from sqlalchemy import select

from ...catalog.dimensions import SITE, SOURCE, Dimension
from ...utils import Json
from .. import public_values
from . import files, record_rows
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
        found = (
            record_rows.works(ids, viewer)
            if by.name == "parent"
            else record_rows.records(ids)
        )
    elif by.name == "file":
        parts = {id_: id_.split("/", 1) for id_ in ids}
        records = record_rows.records([record for record, _ in parts.values()])
        for id_, (record, key) in parts.items():
            found[id_] = {"label": key} | {
                n: records[record][n] for n in ("pid", "version")
            }
    elif by.name == "community":
        for id_, community in viewer.communities(ids).items():
            found[id_] = {"label": community["metadata"]["title"]}
    elif by.name in ("owner", "accessor"):
        found = _users(ids, viewer)
    elif by.name == SOURCE:
        found = {SITE: {"label": gettext("This site")}}
    elif by.choices:
        found = {id_: {"label": str(by.choices.get(id_, id_))} for id_ in ids}
    elif by.labelled_as:
        shown = public_values.headings((by.labelled_as, id_) for id_ in ids)
        found = {
            id_: {"id": own[0], "label": own[1]} for (_, id_), own in shown.items()
        }
    return [{"id": id_, "label": id_, **found.get(id_, {})} for id_ in ids]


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
