"""Stored holdings, from which a large scope's record series go on.

A checkpoint carries the signature of the stays that it sums up. Any change to one of
those, or a new one among them, makes it void, so nothing has to strike it out.
"""

import base64
import zlib
from collections.abc import Collection, Sequence
from datetime import date

import orjson

from ..counting.records import Holdings
from ..counting.shapes import Json, Series
from ..days import DAY
from ..membership import log
from ..search_indices import names
from ..search_indices.bulk import action
from ..search_indices.client import get_many, prefixed
from ..settings import breakdowns, counting_fingerprint, top_limit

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
        self.day = day
        self._index = prefixed(names.CHECKPOINTS)
        #: What must be true of a checkpoint, as it is stored with it.
        self._terms: dict[Key, Json] = {}
        for (scope, basis), signature in log.signatures(scopes, day).items():
            if written := [own.key for own in series if own.basis == basis]:
                self._terms[scope, basis] = {
                    "through": day.isoformat(),
                    "signature": signature,
                    "series": written,
                    "fingerprint": counting_fingerprint(),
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

    def saving(self, key: Key, holdings: Holdings) -> bytes:
        """Make the write; it may go out once the documents up to its day are stored."""
        data = base64.b64encode(zlib.compress(orjson.dumps(holdings.dump()), 1))
        body = {"terms": self._terms[key], "data": data.decode()}
        return action("index", self._index, _id(key), body)


def _id(key: Key) -> str:
    return "records:{}:{}".format(*key)
