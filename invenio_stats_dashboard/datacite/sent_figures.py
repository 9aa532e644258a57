"""Which figures of a month DataCite may be showing.

DataCite keeps a figure until the same report gives it a new value. So each is recorded
before it is first sent, and goes out as 0 whenever a later report lacks it.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import count, product
from typing import TypedDict

from ..counter.report_types import METHODS, METRICS, RD1
from ..opensearch import state
from ..runtime.locks import check_leases
from ..utils import Json, digest
from .submissions import Submission

_KIND = "datacite-figures"
#: A DOI has at most 255 characters, so a document stays below 5 MB.
_DOIS_PER_DOCUMENT = 4000
#: The bit of each access method and metric. These are stored, and must not change.
BITS = {
    figure: 1 << position
    for position, figure in enumerate(product(METHODS[RD1], METRICS[RD1]))
}


class StoredFigures(TypedDict):
    """One of the ``datasets`` of a stored document. Its figures are a sum of ``BITS``."""

    doi: str
    figures: int


class SentFigures(AbstractContextManager):
    """The stored list, in a temporary file. Documents are only ever added to it.

    DOIs are held in lower case, since DataCite makes no difference.
    """

    def __init__(self, submission: Submission) -> None:
        self._prefix = f"{_KIND}:{digest(submission.hub)}:{submission.month}"
        #: How many figures ``with_zeros`` has set to 0.
        self.zeros = 0
        self._table = sqlite3.connect("")
        self._table.execute(
            "CREATE TABLE dois (doi TEXT PRIMARY KEY, bits INT, is_new INT, "
            "is_reported INT DEFAULT 0)"
        )
        for self._documents in count():
            if not (found := state.read_one(f"{self._prefix}:{self._documents}")):
                break
            self.add((each["doi"], each["figures"]) for each in found["datasets"])
        self._table.execute("UPDATE dois SET is_new = 0")

    def add(self, figures: Iterable[tuple[str, int]]) -> None:
        """Take note of DOIs, each with the bits of some of its figures."""
        self._table.executemany(
            "INSERT INTO dois (doi, bits, is_new) VALUES (:doi, :bits, 1) "
            "ON CONFLICT (doi) DO UPDATE SET bits = bits | :bits, is_new = 1 "
            "WHERE (bits | :bits) != bits",
            ({"doi": doi.lower(), "bits": bits} for doi, bits in figures),
        )

    def with_zeros(
        self, datasets: Iterable[Json], bare_dataset: Callable[[str], Json]
    ) -> Iterator[Json]:
        """Note a report's figures, and yield it with a 0 for each that it has lost."""
        for dataset in datasets:
            doi = dataset["dataset-id"][0]["value"].lower()
            own = sum(
                BITS[each["access-method"], each["metric-type"]]
                for each in dataset["performance"][0]["instance"]
            )
            self.add([(doi, own)])
            self._table.execute("UPDATE dois SET is_reported = 1 WHERE doi = ?", (doi,))
            ((sent,),) = self._table.execute(
                "SELECT bits FROM dois WHERE doi = ?", (doi,)
            )
            yield self._zeroed(dataset, sent & ~own)
        for doi, sent in self._table.execute(
            "SELECT doi, bits FROM dois WHERE NOT is_reported ORDER BY doi"
        ):
            yield self._zeroed(bare_dataset(doi), sent)

    def _zeroed(self, dataset: Json, bits: int) -> Json:
        dataset["performance"][0]["instance"] += [
            {"metric-type": metric, "access-method": method, "count": 0}
            for (method, metric), bit in BITS.items()
            if bits & bit
        ]
        self.zeros += bits.bit_count()
        return dataset

    def save(self) -> None:
        """Store what the list lacked. This must be done before any of it is sent."""
        new = self._table.execute("SELECT doi, bits FROM dois WHERE is_new")
        while rows := new.fetchmany(_DOIS_PER_DOCUMENT):
            check_leases()
            datasets = [StoredFigures(doi=doi, figures=bits) for doi, bits in rows]
            id_ = f"{self._prefix}:{self._documents}"
            state.save(id_, {"kind": _KIND, "datasets": datasets})
            self._documents += 1

    def __exit__(self, *error: object) -> None:
        self._table.close()
