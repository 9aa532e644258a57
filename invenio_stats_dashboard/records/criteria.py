"""Which criteria of openness and completeness a record meets."""

import re
from collections.abc import Callable, Iterable, Mapping
from html import unescape
from typing import Any

from invenio_db import db
from invenio_vocabularies.contrib.affiliations.models import AffiliationsMetadata
from sqlalchemy import select

from .identifiers import doi_of

_ROR = re.compile(r"(?:https://ror\.org/)?0[a-hj-km-np-tv-z0-9]{6}[0-9]{2}")


def _has_scheme(holder: Mapping[str, Any], scheme: str) -> bool:
    return any(own.get("scheme") == scheme for own in holder.get("identifiers") or ())


def has_ror(affiliation_id: str) -> bool:
    """A site's own entry may name its ROR id among its identifiers."""
    if _ROR.fullmatch(affiliation_id):
        return True
    model = AffiliationsMetadata
    entry = db.session.scalar(select(model.json).where(model.pid == affiliation_id))
    return _has_scheme(entry or {}, "ror")


def _has_words(texts: Iterable[str | None]) -> bool:
    """The deposit form's editor leaves an empty paragraph behind."""
    return any(unescape(re.sub(r"<[^<>]*>", "", text or "")).strip() for text in texts)


def criteria_of(
    record: Mapping[str, Any], is_open: bool, is_ror: Callable[[str], bool]
) -> dict[str, bool]:
    """Say for each criterion whether it is met. A restricted record shows only its access."""
    if (record.get("access") or {}).get("record") == "restricted":
        return {"open_files": False}
    metadata = record.get("metadata") or {}
    creators = metadata.get("creators") or ()
    people = [own.get("person_or_org") or {} for own in creators]
    affiliations = (
        a.get("id") for own in creators for a in own.get("affiliations") or ()
    )
    abstracts = (
        own.get("description")
        for own in metadata.get("additional_descriptions") or ()
        if (own.get("type") or {}).get("id") == "abstract"
    )
    return {
        "open_files": is_open,
        "licence": bool(metadata.get("rights")),
        "doi": bool(doi_of(record)) or _has_scheme(metadata, "doi"),
        "orcid": any(_has_scheme(person, "orcid") for person in people),
        "ror": any(_has_scheme(person, "ror") for person in people)
        or any(map(is_ror, filter(None, affiliations))),
        "funder": bool(metadata.get("funding")),
        "abstract": _has_words([metadata.get("description"), *abstracts]),
        "related_work": bool(metadata.get("related_identifiers")),
    }
