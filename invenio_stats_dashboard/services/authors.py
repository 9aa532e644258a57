"""The service for the names under which a user's works are found."""

from typing import Any

from invenio_accounts.models import UserIdentity
from invenio_db import db
from invenio_i18n import gettext
from invenio_records_resources.services.errors import PermissionDeniedError
from sqlalchemy import select

from ..catalog.breakdowns import MAX_VALUE_LENGTH
from ..errors import InvalidInputError
from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.formats import require_known_format
from ..opensearch.install import ensure_templates
from ..records.identifiers import orcid
from ..utils import Json
from .arguments import one_line

MOST_NAMES = 20


class AuthorService:
    """Names pick among public records only, so nobody has to prove that one is theirs."""

    def orcids(self, identity: Any) -> list[str]:
        """Give the ORCID with which the user logs in, if any."""
        query = select(UserIdentity.id).where(
            UserIdentity.id_user == _user_id(identity), UserIdentity.method == "orcid"
        )
        return list(filter(None, map(orcid, db.session.scalars(query))))

    def names(self, identity: Any) -> list[Json]:
        """Give each chosen creator's ``id``, which is an ORCID or a name, and its ``label``."""
        return list(state.read_one(_document_id(identity)).get("names", ()))

    def choose(self, identity: Any, names: Any) -> list[Json]:
        id_ = _document_id(identity)
        if not (isinstance(names, list) and all(isinstance(n, dict) for n in names)):
            raise InvalidInputError('names: give a list of {"id": …, "label": …}.')
        if len(names) > MOST_NAMES:
            raise InvalidInputError(
                gettext("Choose at most %(most)s names.", most=MOST_NAMES)
            )
        chosen = [
            {key: one_line(own.get(key), MAX_VALUE_LENGTH) for key in ("id", "label")}
            for own in names
        ]
        require_known_format()
        ensure_templates()
        document = {"kind": "author", "names": chosen}
        write(
            [state.save_action(id_, document) if chosen else state.delete_action(id_)]
        )
        return chosen


def _user_id(identity: Any) -> int:
    if not str(identity.id).isdecimal():
        raise PermissionDeniedError("choose_names")
    return int(identity.id)


def _document_id(identity: Any) -> str:
    return f"author:{_user_id(identity)}"
