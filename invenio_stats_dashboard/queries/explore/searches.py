"""The filter ``q``: a search of the records, which must not get round a hidden community."""

import re
from contextlib import suppress
from itertools import islice

from invenio_pidstore.errors import PIDDoesNotExistError
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_records_resources.services.errors import PermissionDeniedError
from opensearchpy import TransportError

from ...catalog.series import GLOBAL
from ...communities.scopes import readable_scope
from ...errors import InvalidInputError
from ...opensearch.client import counts_by
from ...opensearch.dsl import either, where
from ...records import membership_log
from ...settings import explore_limit
from ...utils import Json
from .grouping import values_of
from .viewer import Viewer, records_index

_COMMUNITIES = "parent.communities."
_NAME = r'(?:"[\w-]+"|[\w-]+)'
#: A clause that names communities by their ids or slugs, and in no looser way.
_NAMING = re.compile(
    r"parent\.communities\.(?:ids|default|entries\.(?:id|slug))\s*:\s*"
    rf"({_NAME}|\(\s*{_NAME}(?:\s+{_NAME})*\s*\))(?=[\s)]|$)"
)
_EVERYTHING = re.compile(r"(?<![^\s(+-])\*:\*(?=[\s)]|$)")
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def _parsed(viewer: Viewer, text: str) -> Json:
    try:
        parser = records.config.search.query_parser_cls
        return dict(parser(viewer.identity).parse(text).to_dict())
    except RecursionError:
        raise InvalidInputError("q: is nested too deeply. Make it simpler.") from None


def require_readable_communities(viewer: Viewer, search: str) -> None:
    """Refuse a search that names a hidden community, or that could pick one out."""
    if viewer.sees_everything:
        return
    # The site's parser may have turned a short name of a field into the real one.
    (parsed,) = _parsed(viewer, search).values()
    text = re.sub(r"\\u([0-9a-fA-F]{4})|\\", _unescaped, parsed.get("query", search))
    named = re.findall(r"[\w-]+", " ".join(_NAMING.findall(text)))
    for name in {*named, *_UUID.findall(text.lower())} - {"AND", "OR", "NOT"}:
        with suppress(PIDDoesNotExistError):
            readable_scope(viewer.identity, name)
    rest = _EVERYTHING.sub(" ", _NAMING.sub(" ", text))
    wildcards = (
        start
        for start, star, _ in (
            f.partition("*") for f in re.findall(r"([\w.*]+)\s*:", rest)
        )
        if star
    )
    if _COMMUNITIES in rest or any(map(_COMMUNITIES.startswith, wildcards)):
        every = counts_by(membership_log.alias(), where(), "community_id").keys() - {
            GLOBAL
        }
        if len(viewer.communities(every)) < len(every):
            raise PermissionDeniedError("read_community")


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 16)) if escape[1] else ""


def records_matching(viewer: Viewer, searches: list[str]) -> set[str]:
    """Search every version as InvenioRDM would for this reader."""
    wanted = either(*(_parsed(viewer, text) for text in searches))
    return found_records(viewer, wanted, "q", explore_limit("query_matches"))


def found_records(viewer: Viewer, wanted: Json, parameter: str, most: int) -> set[str]:
    query = where(viewer.permitted(), wanted)
    try:
        found = set(islice(values_of(records_index(), query, "id"), most + 1))
    except TransportError as error:
        is_malformed = error.status_code == 400 or "query_shard_exception" in str(
            error.info
        )
        if not is_malformed:
            raise
        raise InvalidInputError(
            f"{parameter}: the search cannot be run. Check its syntax, and that its values "
            "suit their fields."
        ) from error
    if len(found) > most:
        raise InvalidInputError(
            f"{parameter}: matches more than {most:,} records. Narrow it, or filter by "
            "community_id or a breakdown such as resource_types."
        )
    return found
