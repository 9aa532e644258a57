"""What the services check and resolve before any work: who asks, and about what."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from invenio_i18n import gettext
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError

from ..communities import scopes
from ..errors import InvalidInputError, shown
from ..settings import require_enabled
from ..utils import NOT_TEXT, parse_day

DayLike = date | str | None


def require_manager(identity: Any) -> None:
    require_enabled()
    scopes.require(identity, "manage")


def parse_range(start: DayLike, end: DayLike) -> tuple[date | None, date | None]:
    first, last = (parse_day(day) if day else None for day in (start, end))
    if first and last and first > last:
        raise InvalidInputError(
            f"The start date, {first}, is after the end date, {last}."
        )
    return first, last


def listed(names: Iterable[Any] | None) -> list[Any]:
    return [names] if isinstance(names, str) else list(names or ())


def resolve_scopes(community_ids: Iterable[Any] | None) -> list[str] | None:
    found = []
    for community_id in listed(community_ids):
        try:
            found.append(scopes.scope_of(community_id))
        except (PIDDeletedError, PIDDoesNotExistError):
            raise InvalidInputError(
                f"There is no community {shown(community_id)}."
            ) from None
    return list(dict.fromkeys(found)) or None


def one_line(text: Any, most: int) -> str:
    """Take a text that someone typed into a field, without its stray spaces."""
    line = " ".join(text.split()) if isinstance(text, str) else ""
    if not 0 < len(line) <= most:
        raise InvalidInputError(
            gettext("Give a text of 1 to %(most)s characters.", most=most)
        )
    if NOT_TEXT.search(line):
        raise InvalidInputError(gettext("The text holds a character that is not text."))
    return line
