"""Requests that OpenSearch, or a proxy before it, refuses for their size or their user."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from opensearchpy import AuthorizationException, TransportError

Item = TypeVar("Item")
Result = TypeVar("Result")

TOO_LARGE = 413

#: A managed service may refuse these without naming them, and InvenioRDM needs neither.
_PERMISSIONS = {
    "GET /_index_template": "indices:admin/index_template/get",
    "PUT /_index_template": "indices:admin/index_template/put",
}


class MissingPermissionError(AuthorizationException):
    """The site's OpenSearch user may not make a request. The message names what it lacks."""

    def __str__(self) -> str:
        return str(self.error)


def explained(error: AuthorizationException, request: str) -> AuthorizationException:
    """Name the permission behind a 403. An index that is blocked answers 403 too."""
    if error.error == "cluster_block_exception":
        return error
    named = re.search(r"no permissions for \[([^\]]+)\]", f"{error.error} {error.info}")
    known = (name for start, name in _PERMISSIONS.items() if request.startswith(start))
    permission = named[1] if named else next(known, None)
    lacks = f"the permission {permission}, for" if permission else "permission for"
    message = (
        f"The site's OpenSearch user lacks {lacks} {request}. "
        'The manual gives a sufficient role under "OpenSearch permissions".'
    )
    return MissingPermissionError(error.status_code, message, error.info)


def halving(
    items: Sequence[Item],
    request: Callable[[Sequence[Item]], list[Result]],
    if_too_large: Callable[[Item], Result] | None = None,
) -> list[Result]:
    """Make one request for the items, or two for their halves if it is too large."""
    try:
        return request(items)
    except TransportError as error:
        if error.status_code != TOO_LARGE:
            raise
        if len(items) == 1:
            if if_too_large is None:
                raise
            return [if_too_large(items[0])]
    middle = len(items) // 2
    halves = items[:middle], items[middle:]
    return [own for half in halves for own in halving(half, request, if_too_large)]
