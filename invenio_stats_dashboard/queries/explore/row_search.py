"""The parameter ``search``: which of a list's rows have some words."""

import re
from collections.abc import Collection, Sequence

from invenio_communities.communities.records.models import CommunityMetadata
from invenio_db import db
from sqlalchemy import select

from ...catalog.breakdowns import CREATOR
from ...catalog.dimensions import Dimension
from ...errors import InvalidInputError
from ...opensearch import labels
from ...opensearch.client import count, search
from ...opensearch.dsl import any_of, where
from ...records import membership_log
from ...settings import breakdowns
from ...utils import batches, spelling
from . import searches
from .grouping import values_of
from .headings import headings
from .named_records import records_named
from .viewer import Viewer

#: The most that OpenSearch gives for one search.
_MOST_VALUES = 10_000


def candidates(
    by: Dimension, words: Sequence[str], scope: str, viewer: Viewer
) -> set[str] | None:
    """Name the values that may match, so that no others are counted; None means any."""
    if by.name in ("pid", "parent"):
        (named,) = records_named([" ".join(words)]).values()
        found = {own.id for own in named} or _records_with(words, scope, viewer)
        viewer.check(found)
        found -= viewer.hidden_records
        works = membership_log.values_by_record(str(by.log_field), found)
        return set().union(*works.values())
    if by.name == "community":
        title = CommunityMetadata.json["metadata"]["title"].as_string()
        # A database may not know the other case of a letter beyond ASCII.
        has_words = (title.icontains(w, autoescape=True) for w in words if w.isascii())
        query = select(CommunityMetadata.id).where(*has_words)
        return set(map(str, db.session.scalars(query)))
    if by.labelled_as in (CREATOR, *(b.name for b in breakdowns() if b.may_be_typed)):
        return _labelled(str(by.labelled_as), words)
    return None


def _records_with(words: Sequence[str], scope: str, viewer: Viewer) -> set[str]:
    """Find the records whose title and creators have words that begin with all of these."""
    options = {"type": "bool_prefix", "operator": "and", "zero_terms_query": "all"}
    fields = ["metadata.title", "metadata.creators.person_or_org.name"]
    wanted = [{"multi_match": {"query": w, "fields": fields, **options}} for w in words]
    # A small community's search should not depend on all that the site holds.
    in_scope = where({"term": {"community_id": scope}})
    if count(membership_log.alias(), in_scope) <= _MOST_VALUES:
        ever = values_of(membership_log.alias(), in_scope, "record_id")
        wanted.append(any_of("id", list(ever)))
    return searches.found_records(viewer, where(*wanted), "search", _MOST_VALUES)


def _labelled(name: str, words: Sequence[str]) -> set[str]:
    patterns = (re.sub(r"[*?\\]", r"\\\g<0>", spelling(word)) for word in words)
    has_words = ({"wildcard": {"spellings": f"*{own}*"}} for own in patterns)
    query = where({"term": {"breakdown": name}}, *has_words)
    body = {"query": query, "size": _MOST_VALUES, "_source": False, "sort": ["_doc"]}
    found = search(labels.index(), body | {"docvalue_fields": ["id"]})["hits"]["hits"]
    if len(found) == _MOST_VALUES:
        raise InvalidInputError(
            f"search: matches {_MOST_VALUES:,} values or more. Give more letters."
        )
    return {hit["fields"]["id"][0] for hit in found}


def matching(
    by: Dimension, values: Collection[str], words: Sequence[str], viewer: Viewer
) -> set[str]:
    """Go by what each row would show, so that no former name can be found."""
    if by.name in ("pid", "parent"):
        return set(values)
    found, wanted = set(), list(map(spelling, words))
    for some in batches(values, 1000):
        for value, own in zip(some, headings(by, some, viewer), strict=True):
            text = spelling(" ".join([own["id"], *labels.texts_of(own["label"])]))
            if all(word in text for word in wanted):
                found.add(value)
    return found
