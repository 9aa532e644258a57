"""One spelling for each identifier, however a depositor or a reader wrote it."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import unquote

_DOI_URL = re.compile(r"(?:https?://)?(?:dx\.|www\.)?doi\.org/(.+)")
_ORCID = re.compile(
    r"(?:orcid:\s*|(?:https?://)?(?:www\.)?orcid\.org/)?"
    r"(\d{4})[- ]?(\d{4})[- ]?(\d{4})[- ]?(\d{3}[\dx])/?"
)
_LANDING_PAGE = re.compile(r"([^/:]+)(?::\d+)?/(?:api/)?records?/([^/?#]+).*")
_MAX_LENGTH = 1000


def canonical(text: str, own_hosts: Collection[str]) -> str:
    """Give a bare DOI, the id of one of this site's records, or else a tidied text."""
    text = text.strip().lower()[:_MAX_LENGTH]
    if url := _DOI_URL.fullmatch(text):
        return unquote(url[1]).replace("\0", "")
    if text.startswith(("doi:", "10.")):
        return text.removeprefix("doi:").strip()
    text = re.sub(r"^https?://", "", text).rstrip("/")
    page = _LANDING_PAGE.fullmatch(text)
    return page[2] if page and page[1] in own_hosts else text


def orcid(text: str) -> str | None:
    found = _ORCID.fullmatch(text.strip().lower())
    return "-".join(found.groups()).upper() if found else None


def orcids_of(person: Mapping[str, Any]) -> Iterator[str]:
    entries = person.get("identifiers") or ()
    return (own.get("identifier") for own in entries if own.get("scheme") == "orcid")


def doi_of(record: Mapping[str, Any]) -> str | None:
    """Give a record's DOI, or a parent's."""
    return ((record.get("pids") or {}).get("doi") or {}).get("identifier")


class Links(NamedTuple):
    """What a record goes by, what it cites, and what it says that it is cited by."""

    identifiers: list[str]
    cites: list[str]
    cited_by: list[str]


def names_of(record: Mapping[str, Any]) -> list[str]:
    return [canonical(name, ()) for name in (record["id"], doi_of(record)) if name]


def links_of(
    record: Mapping[str, Any], is_restricted: bool, own_hosts: Collection[str]
) -> Links:
    entries = (record.get("metadata") or {}).get("related_identifiers") or ()

    def related(*relations: str) -> list[str]:
        return sorted(
            {
                canonical(entry["identifier"], own_hosts)
                for entry in (() if is_restricted else entries)
                if entry.get("identifier")
                and (entry.get("relation_type") or {}).get("id") in relations
            }
        )

    cites = related("cites", "references")
    return Links(names_of(record), cites, related("iscitedby", "isreferencedby"))
