"""Fills a month's copy day by day, and proves that it is whole.

Resuming, and catching up with a month that is still written to, are one thing: a day
is copied when its signature in the old index is not the one in the bookmark.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from math import inf

from ...opensearch import replicas
from ...opensearch.bulk import BulkWriter, action
from ...opensearch.client import SLOW, client, count, hits, refresh
from ...opensearch.dsl import either, where
from ...opensearch.install import add_fields, ensure_event_fields
from ...runtime.short_tasks import is_time_up
from ...search_indices.templates import event_template
from ...utils import Json, batches
from ..fields import EventFields
from . import indices
from .bookmarks import COPYING, Bookmark, Signature
from .indices import MigrationError
from .rewriting import Day, Digest, Rewriter

#: Days are copied together, and read back together, up to so many batches.
_WINDOW_BATCHES, _VERIFIED_BATCHES = 3, 40
#: OpenSearch indexes a request in one thread, more slowly than we make the next.
_SENDERS = 2


class Copier:
    """``check`` is called between batches, and raises if the work must stop."""

    def __init__(
        self, bookmark: Bookmark, rewriter: Rewriter, check: Callable[[], None]
    ) -> None:
        self._bookmark, self._month = bookmark, bookmark.month
        self._rewriter, self._check = rewriter, check

    def prepare(self) -> None:
        """Make the copy if there is none, able to take every field of the old index."""
        month = self._month
        indices.size(month.name)  # Fails for a closed index, which looks empty.
        old = indices.mappings_of(month.name)
        _require_no_namesakes(month.name)
        if not indices.exists(month.copy):
            source = indices.uuid_of(month.name)
            self._bookmark.save(phase=COPYING, source=source, days={}, partial=None)
            body = event_template(month.kind)["template"]
            body["settings"]["index"] |= _layout(month.name) | {
                "refresh_interval": "-1"
            }
            if old.get("dynamic") != "strict":
                body["mappings"]["dynamic"] = False
            del body["aliases"]
            client().indices.create(index=month.copy, body=body, request_timeout=SLOW)
        ensure_event_fields(month.copy)
        add_fields(month.copy, old.get("properties", {}))

    def make_searchable(self) -> None:
        settings = event_template(self._month.kind)["template"]["settings"]["index"]
        interval = {"index.refresh_interval": settings.get("refresh_interval")}
        indices.configure(self._month.copy, interval)

    def copy_new_days(self, allowance: float) -> bool:
        """Copy at most so many events of new days, while there is time; say if that was all."""
        found = indices.signatures(self._month.name)
        new = {day: own for day, own in found.items() if day not in self._bookmark.days}
        return self._copy(new, allowance, is_time_up)

    def catch_up(self) -> list[str]:
        """Copy the days that have changed since they were copied, and list them."""
        found, copied = indices.signatures(self._month.name), self._bookmark.signatures
        changed = sorted(d for d in found | copied if found.get(d) != copied.get(d))
        self._mend(changed, found)
        return changed

    def verify_all(self) -> bool:
        """Read back the days that have not been, while there is time; say if that was all."""
        self.catch_up()
        bookmark, found = self._bookmark, indices.signatures(self._month.copy)
        sizes, read = bookmark.signatures | found, bookmark.verified
        due = [
            day
            for day in sorted(sizes)
            if day not in read or read[day] != found.get(day)
        ]
        most = _VERIFIED_BATCHES * self._rewriter.batch_size
        for days in batches(due, most, lambda day: sizes[day][0]):
            self.verify(days)
            read = read | {day: found.get(day) for day in days}
            if days[-1] != due[-1] and is_time_up():
                bookmark.save(verified=read)
                return False
        return True

    def verify(self, days: list[str]) -> None:
        """Read days back; one that differs gets a second chance."""
        if differing := self._differing(days):
            self._mend(differing, indices.signatures(self._month.name))
            if differing := self._differing(differing):
                raise MigrationError(
                    f"The copy differs from the old index on {', '.join(differing)}."
                )

    def _differing(self, days: list[str]) -> list[str]:
        month, copied = self._month, self._bookmark.days
        refresh(month.copy)
        digests: dict[str, Digest] = defaultdict(Digest)
        for page in self._rewriter.pages(month.copy, days) if days else ():
            self._check()
            for day, hit in page:
                digests[day].add(hit["_id"], self._rewriter.original(hit["_source"]))
        nothing = {"digest": str(Digest())}
        return [d for d in days if str(digests[d]) != copied.get(d, nothing)["digest"]]

    def _mend(self, days: list[str], found: dict[str, Signature]) -> None:
        if not days:
            return
        month = self._month
        kept = {d: own for d, own in self._bookmark.days.items() if d not in days}
        self._bookmark.save(days=kept, partial=None)
        refresh(month.copy)
        with BulkWriter(self._rewriter.batch_size) as bulk:
            for day in days:
                # The copy is read first, so what the old index then lacks is really gone.
                for id_ in _ids(month.copy, day) - _ids(month.name, day):
                    bulk.add(action("delete", month.copy, id_))
        self._copy({d: found[d] for d in days if d in found}, inf, lambda: False)

    def _copy(
        self, wanted: dict[str, Signature], left: float, must_stop: Callable[[], bool]
    ) -> bool:
        month, bookmark = self._month, self._bookmark
        days, partial = dict(bookmark.days), bookmark.partial
        most = _WINDOW_BATCHES * self._rewriter.batch_size

        def commit() -> None:
            bulk.flush()
            if (days, partial) != (bookmark.days, bookmark.partial):
                bookmark.save(days=dict(days), partial=partial)

        with BulkWriter(self._rewriter.batch_size, _SENDERS) as bulk:
            for window in batches(wanted, most, lambda day: wanted[day][0]):
                if left <= 0:
                    break
                try:
                    self._check()
                    # The window before is still being written meanwhile.
                    found = self._rewriter.read(month.kind, month.name, window)
                finally:
                    commit()
                for name in window:
                    if left <= 0:
                        break
                    day = found.pop(name, None) or Day()
                    begun: Json = {"day": name, "signature": wanted[name], "written": 0}
                    if partial and partial["day"] == name:
                        begun = partial
                    start, total = begun["written"], len(day.bodies)
                    stop = int(min(total, start + left))
                    for id_, body in islice(day.copies(), start, stop):
                        bulk.add(action("index", month.copy, id_, body))
                    left -= max(stop - start, 0)
                    partial = {**begun, "written": stop} if stop < total else None
                    if not partial:
                        digest = str(day.digest)
                        days[name] = {"signature": begun["signature"], "digest": digest}
                if must_stop():
                    break
            commit()
        return wanted.keys() <= days.keys()


def _layout(old_index: str) -> Json:
    """Give what the site's templates want for a month, or else its old index's replicas."""
    templates = replicas.site_templates()
    wanted = replicas.replica_settings(old_index, templates)
    shards = replicas.shard_settings(old_index, templates)
    return (wanted or indices.replicas_of(old_index)) | shards


def _require_no_namesakes(index: str) -> None:
    """Enrichment would overwrite a field of the site's own that has one of our names."""
    described = [b.event_field for b in EventFields().of_record]
    ours = [*described, "community_ids", "creators", "owner", "referrer_host"]
    has_one = either(*({"exists": {"field": name}} for name in ours))
    if found := count(
        index, where(has_one, unless=[{"exists": {"field": "is_restricted"}}])
    ):
        raise MigrationError(
            f"{found:,} events have a field of the site's own among {', '.join(ours)}. "
            "Give that breakdown another 'event_field' in COMMUNITY_STATS_SUBCOUNT_CONFIGS."
        )


def _ids(index: str, day: str) -> set[str]:
    body = {"query": indices.among([day]), "_source": False}
    return {hit["_id"] for hit in hits(index, body)}
