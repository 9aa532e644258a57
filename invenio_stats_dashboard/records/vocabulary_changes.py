"""Follows the vocabularies, which change without any record changing."""

from collections.abc import Iterator
from datetime import datetime

from ..opensearch import labels
from ..opensearch.bulk import write
from ..opensearch.client import fetch_all, hits
from ..opensearch.dsl import any_of, where
from ..utils import batches, spelling
from . import membership_log
from .database import parents_of
from .describer import Describer
from .sync import BATCH, Syncer, note_recount
from .vocabularies import Entry, Vocabulary, vocabularies


def follow_vocabularies(since: datetime | None, watched_since: datetime | None) -> int:
    """Take in the entries changed since a moment, or all; count the events written."""
    written, describer, wordings = 0, Describer(), set[str]()
    for vocabulary in vocabularies():
        changed = list(vocabulary.names(since))
        own = {"term": {"breakdown": vocabulary.breakdown.name}}
        for some in batches((entry.id for entry in changed), 10_000):
            found = fetch_all(labels.index(), where(own, any_of("id", some)))
            if used := {hit["_source"]["id"] for hit in found}:
                write(labels.vocabulary_actions(vocabulary.labels(used)))
        if since and changed and vocabulary.is_named:
            wordings.update(_rematched(vocabulary, changed, describer))
    records, syncer = set[str](), Syncer(watched_since, describer)
    for some in batches(wordings, 10_000):
        records |= membership_log.records_with("wordings", some)
    for some in batches(sorted(records), BATCH):
        if count := syncer.sync(sorted(set(parents_of(some).values()))):
            note_recount(some)
            written += count
    return written


def _rematched(
    vocabulary: Vocabulary, changed: list[Entry], describer: Describer
) -> Iterator[str]:
    """Give each typed name the entry that it has now; yield the wordings that may be affected.

    They are yielded even if the id is right already, since an earlier run may have stopped
    before it came to their records.
    """
    name = vocabulary.breakdown.name
    ids, names = {e.id for e in changed}, {spelling(e.name) for e in changed}
    query = where({"term": {"breakdown": name}}, unless=[labels.IS_VOCABULARY])
    for hit in hits(labels.index(), {"query": query, "seq_no_primary_term": True}):
        if not (wordings := (document := hit["_source"]).get("wordings")):
            continue
        first, before = wordings[0][0], document["id"]
        entry = describer.entry_named((name, first))
        document["id"] = entry.id if entry else first
        if is_new := document["id"] != before:
            label = {(name, entry.id): entry.name} if entry else {}
            text = labels.text_action(hit["_id"], document, hit)
            write([*labels.vocabulary_actions(label), text])
        if is_new or before in ids or spelling(first) in names:
            yield from (labels.wording_key((name, text), own) for text, own in wordings)
