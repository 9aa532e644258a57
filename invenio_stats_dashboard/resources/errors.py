"""Turns our errors, and InvenioRDM's refusals, into its kind of HTTP answer."""

from collections.abc import Iterator
from contextlib import contextmanager

from invenio_communities.errors import CommunityDeletedError
from invenio_i18n import gettext as _
from invenio_pidstore.errors import PIDDeletedError, PIDDoesNotExistError
from invenio_records_resources.services.errors import PermissionDeniedError
from invenio_rest.errors import RESTException

from ..errors import InvalidInputError
from ..queries.base import unavailable_on_failure


class ApiError(RESTException):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(description=message)
        self.code = code


@contextmanager
def as_http_errors() -> Iterator[None]:
    """Answer about a community just as ``/api/communities/<id>`` does."""
    try:
        with unavailable_on_failure():
            yield
    except InvalidInputError as error:
        raise ApiError(400, str(error)) from error
    except PermissionDeniedError as error:
        raise ApiError(403, _("Permission denied.")) from error
    except PIDDoesNotExistError as error:
        raise ApiError(404, _("The persistent identifier does not exist.")) from error
    except (CommunityDeletedError, PIDDeletedError) as error:
        raise ApiError(410, _("The record has been deleted.")) from error
