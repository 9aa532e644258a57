"""What a page asks of OpenSearch while it is drawn. It can do without any of it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flask import after_this_request
from flask_login import current_user
from invenio_i18n import get_locale

from ..catalog.series import SERIES
from ..communities.scopes import (
    REFUSALS,
    current_identity,
    readable_scope,
)
from ..errors import InvalidInputError
from ..events import sources
from ..opensearch.client import waiting_at_most
from ..opensearch.state import read_progress
from ..queries import public_values
from ..queries.progress import progress_of
from ..utils import T, digest
from .json_routes import UNAVAILABLE


def if_available(read: Callable[[], T]) -> T | None:
    """A page is drawn without whatever OpenSearch does not give at once."""
    with suppress(*UNAVAILABLE, *REFUSALS, InvalidInputError), waiting_at_most(2):
        return read()
    return None


class ScopeState(NamedTuple):
    first_day: str | None = None
    #: A text that is the same while this reader's answers are.
    version: str | None = None
    imported: Sequence[sources.Span] = ()


def scope_state(community_id: str) -> ScopeState:
    """Say what the script needs to know before it asks anything.

    The script shows answers from before a reload only if they were kept under this version.
    """
    identity = current_identity()
    progress = progress_of(scope := readable_scope(identity, community_id))
    days = [own["first_day"] for own in progress.values()]
    runs = [own.stamp for own in read_progress(SERIES.values()).values()]
    reader = [sorted(map(str, identity.provides)), str(get_locale())]
    if current_user.is_authenticated:
        after_this_request(_unstored)
    version = digest([reader, runs, public_values.stamp()])
    return ScopeState(
        min(filter(None, days), default=None), version, sources.spans(scope)
    )


def _unstored(response: Any) -> Any:
    """After a log-out, the Back button must not bring this reader's page from a cache."""
    response.cache_control.no_store = True
    return response
