"""A report on disk, cut into the bodies of the requests that will carry it.

It is made whole before the first request, so that a fault in making it cannot leave
the hub with half a month. Memory holds one dataset at a time.
"""

import gzip
import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from tempfile import TemporaryFile
from typing import IO

import orjson

from ..utils import Json, digest
from . import options
from .checks import check_dataset

#: The hub unpacks a body only if its header has this exception.
_GZIP = {
    "code": 69,
    "severity": "warning",
    "message": "Report is compressed using gzip",
    "help-url": "https://github.com/datacite/sashimi",
    "data": "usage data needs to be uncompressed",
}


class RequestBodies:
    """Datasets, one a line, and how many of them go into each part."""

    def __init__(self, spool: IO[bytes], datasets: Iterable[Json]) -> None:
        self._spool = spool
        self._sum = 0
        self.parts = [0]
        self.size = 0
        most, most_bytes = options.limit("part_datasets"), options.limit("part_bytes")
        part_began = 0
        for dataset in datasets:
            check_dataset(dataset)
            line = orjson.dumps(dataset, option=orjson.OPT_SORT_KEYS) + b"\n"
            overflows = self.size - part_began + len(line) > most_bytes
            if self.parts[-1] and (self.parts[-1] >= most or overflows):
                self.parts.append(0)
                part_began = self.size
            self.parts[-1] += 1
            self.size += spool.write(line)
            self._sum += int.from_bytes(hashlib.blake2b(line, digest_size=16).digest())

    @property
    def datasets(self) -> int:
        return sum(self.parts)

    @property
    def is_large(self) -> bool:
        return len(self.parts) > 1 or self.size > options.limit("plain_bytes")

    def digest(self, header: Json) -> str:
        """Sum up what the report says, whenever it was made and in whatever order."""
        return digest([{**header, "created": None}, str(self._sum)])

    def files(self, header: Json, is_compressed: bool) -> Iterator[IO[bytes]]:
        """Yield each request's body, as a file that lasts until the next."""
        if is_compressed:
            header = {**header, "exceptions": [*header.get("exceptions", ()), _GZIP]}
        self._spool.seek(0)
        for datasets in self.parts:
            with TemporaryFile() as body:
                with (
                    gzip.GzipFile(fileobj=body, mode="wb", compresslevel=6)
                    if is_compressed
                    else nullcontext(body)
                ) as out:
                    out.writelines(_json(header, islice(self._spool, datasets)))
                body.seek(0)
                yield body


def _json(header: Json, lines: Iterable[bytes]) -> Iterator[bytes]:
    yield b'{"report-header":%b,"report-datasets":[' % orjson.dumps(header)
    for number, line in enumerate(lines):
        yield b"," + line[:-1] if number else line[:-1]
    yield b"]}"


@contextmanager
def spooled(datasets: Iterable[Json]) -> Iterator[RequestBodies]:
    with TemporaryFile() as spool:
        yield RequestBodies(spool, datasets)
