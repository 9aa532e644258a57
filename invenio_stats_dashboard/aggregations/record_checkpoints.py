"""Stored holdings, from which a large scope's record series go on.

A checkpoint carries the signature of the stays that it sums up. Any change to one of
those, or a new one among them, makes it void.
"""

import base64
import zlib
from collections.abc import Collection, Container, Sequence
from datetime import date

import orjson

from ..catalog.series import Series
from ..counting.record_holdings import Holdings
from ..opensearch.bulk import action, write
from ..opensearch.client import get_many
from ..records import membership_log
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import breakdowns, counting_fingerprint, top_limit
from ..utils import DAY, Json
from .usage_checkpoints import save_if_they_fit

#: A scope with fewer membership events is as quickly counted from its beginning.
LARGE_SCOPE = 200

#: A scope, and the basis by which its records are dated.
Key = tuple[str, str]


def settled_day(today: date) -> date:
    """End the month before last: most publication dates of new deposits are later."""
    return (today.replace(day=1) - DAY).replace(day=1) - DAY


def fresh_holdings() -> Holdings:
    return Holdings({b.name for b in breakdowns() if b.keeps_all}, top_limit())


class RecordCheckpoints:
    """Those of some scopes, on one day. Make it before their stays are read."""

    def __init__(
        self, scopes: Collection[str], series: Sequence[Series], day: date
    ) -> None:
        self._index = prefixed(names.CHECKPOINTS)
        self._scopes, self._series, self._day = scopes, series, day
        self._terms = self._current_terms()
        self._kept: dict[Key, str] = {}

    def _current_terms(self) -> dict[Key, Json]:
        """Say what must be true of each checkpoint, as it is stored with it."""
        common = {
            "through": self._day.isoformat(),
            "fingerprint": counting_fingerprint(),
        }
        signatures = membership_log.signatures(self._scopes, self._day)
        return {
            (scope, basis): {**common, "signature": signature, "series": written}
            for (scope, basis), signature in signatures.items()
            if (written := [own.key for own in self._series if own.basis == basis])
        }

    def __contains__(self, key: Key) -> bool:
        return key in self._terms

    def load(self) -> dict[Key, Holdings]:
        """Give the holdings of those checkpoints that still hold."""
        stored = get_many(self._index, [_id(key) for key in self._terms])
        found = {}
        for key, terms in self._terms.items():
            if (own := stored.get(_id(key))) and own["terms"] == terms:
                found[key] = fresh_holdings()
                found[key].load(
                    orjson.loads(zlib.decompress(base64.b64decode(own["data"])))
                )
        return found

    def void_all_but(self, kept: Container[Key]) -> None:
        """Call this before rewriting the others' documents, for which they would vouch."""
        voids = (_id(key) for key in self._terms if key not in kept)
        write(
            (action("index", self._index, i, {"terms": None}) for i in voids),
            refresh=False,
        )

    def keep(self, key: Key, holdings: Holdings) -> None:
        packed = zlib.compress(orjson.dumps(holdings.dump()), 1)
        self._kept[key] = base64.b64encode(packed).decode()

    def save(self) -> None:
        """Store what was kept, once its documents are, unless the log changed meanwhile."""
        now = self._current_terms() if self._kept else {}
        writes = (
            action("index", self._index, _id(key), {"terms": now[key], "data": data})
            for key, data in self._kept.items()
            if now.get(key) == self._terms[key]
        )
        save_if_they_fit(writes, refresh=False)


def _id(key: Key) -> str:
    return "records:{}:{}".format(*key)
