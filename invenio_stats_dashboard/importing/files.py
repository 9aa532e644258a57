"""Opens the files of an import, gzipped or not, in any encoding, and within limits."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from charset_normalizer import from_bytes

from .rows import Reading, RefusedFileError, UnknownFormatError

MOST_BYTES = 50 * 10**9
MOST_IN_A_LINE = 10**6
#: Past its first 100 MB, a gzipped file may unpack to so many times its size.
MOST_GROWTH, _FREE_GROWTH = 200, 10**8

#: The code pages in which spreadsheets save. A guess among equals takes the first.
CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "mac_roman", "cp850", "iso8859_2"),
    *("iso8859_15", "koi8_r", "euc_jp"),
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
#: A byte that UTF-8 could not decode, or half a character, which UTF-7 lets through.
_STRAY = re.compile("[\ud800-\udfff]")
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an XLS workbook, or one with a password. Save it as XLSX or CSV",
    b"BZh": "packed with bzip2. Unpack it first",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it first",
}


def listed(paths: Iterable[Path]) -> dict[Path, bool]:
    """Name each file once, and say whether it was only found in a folder."""
    found: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if path.is_dir():
            for own in sorted(path.rglob("*")):
                parts = own.relative_to(path).parts
                if own.is_file() and not any(p.startswith((".", "~$")) for p in parts):
                    found.setdefault(own.resolve(), (own, True))
        elif path.is_file():
            found[path.resolve()] = path, False
        else:
            raise RefusedFileError(f"{path} is neither a file nor a folder.")
    for path, _ in found.values():
        if path.stat().st_size > MOST_BYTES:
            raise RefusedFileError(f"{path} has over {MOST_BYTES:,} bytes. Split it.")
    return dict(found.values())


class _Unpacked(io.RawIOBase):
    def __init__(self, file: "InputFile", raw: io.BufferedReader) -> None:
        is_packed = raw.peek(2).startswith(b"\x1f\x8b")
        self._stream = gzip.GzipFile(fileobj=raw) if is_packed else raw
        self._file, self._raw, self._given = file, raw, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._stream.readinto(buffer)
        self._given += size
        self._file.position = self._raw.tell()
        if self._given > max(_FREE_GROWTH, MOST_GROWTH * self._file.position):
            raise RefusedFileError(
                f"{self._file.name} unpacks to over {MOST_GROWTH} times its size, which no "
                "log or table does."
            )
        return size


class InputFile:
    """It can be read any number of times."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.name, self.reading = path, str(path), reading
        #: How many of its bytes on disk have been read.
        self.position = 0
        #: Its code page, if that had to be guessed.
        self.guessed: str | None = None
        with self.opened() as stream:
            self.head = stream.read(1 << 16)
        for mark, kind in _OTHER_FILES.items():
            if self.head.startswith(mark):
                raise RefusedFileError(f"{self.name} is {kind}.")

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        try:
            with self.path.open("rb") as raw:
                yield io.BufferedReader(_Unpacked(self, raw), 1 << 16)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise RefusedFileError(f"{self.name} is damaged: {error}.") from None
        except (OSError, UnicodeError) as error:
            raise RefusedFileError(f"{self.name} cannot be read: {error}.") from None

    @cached_property
    def marked_encoding(self) -> str | None:
        """Give the encoding that the file or the command names, or that its zeros betray."""
        for mark, encoding in _MARKS.items():
            if self.head.startswith(mark):
                return encoding
        if self.reading.encoding:
            return self.reading.encoding
        zeros = tuple(self.head[n::4].count(0) > len(self.head) / 8 for n in range(4))
        return {
            (False, True, False, True): "utf-16-le",
            (True, False, True, False): "utf-16-be",
            (False, True, True, True): "utf-32-le",
            (True, True, True, False): "utf-32-be",
        }.get(zeros)  # type: ignore[arg-type]

    @cached_property
    def encoding(self) -> str:
        """Find a table's encoding. Without a mark, that takes reading all of it."""
        if self.marked_encoding or self._is_utf_8():
            return self.marked_encoding or "utf-8"
        if b"\0" in self.head:
            raise UnknownFormatError(f"{self.name} is not a text file.")
        # Long runs of plain letters and figures would drown what tells code pages apart.
        odd = (line for line in self.lines("latin-1") if not line.isascii())
        sample = "".join(islice(odd, 500)).encode("latin-1")
        guesses = from_bytes(sample, cp_isolation=list(CODE_PAGES))
        best = guesses.best()
        equals = {
            name
            for own in guesses
            if best and own.chaos <= best.chaos
            for name in own.could_be_from_charset
        }
        usual = CODE_PAGES[0]
        self.guessed = usual if usual in equals or not best else best.encoding
        self.reading.note(
            f"{self.name} is not in UTF-8, and was read as {self.guessed}. If it is in "
            "another encoding, give --encoding."
        )
        return self.guessed

    def _is_utf_8(self) -> bool:
        """A stray byte among many sound letters does not make a file one of a code page."""
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        sound = stray = 0
        with self.opened() as stream:
            for chunk in iter(partial(stream.read, MOST_IN_A_LINE), b""):
                if len(chunk) == MOST_IN_A_LINE and not (
                    b"\n" in chunk or b"\r" in chunk
                ):
                    break  # Reading its lines will refuse it.
                text = decoder.decode(chunk, final=len(chunk) < MOST_IN_A_LINE)
                found = len(_STRAY.findall(text))
                stray += found
                sound += len(text) - len(text.encode("ascii", "ignore")) - found
        if stray and sound >= 2 * stray:
            self.reading.note(
                f"{self.name} was read as UTF-8, but for {stray:,} of its bytes, which became "
                "\ufffd. If it is in another encoding, give --encoding."
            )
        return sound >= 2 * stray

    def lines(self, encoding: str | None = None) -> Iterator[str]:
        """A log is taken for UTF-8 unless it is marked, since only its ASCII matters."""
        encoding = encoding or self.marked_encoding or "utf-8"
        with self.opened() as stream:
            text = io.TextIOWrapper(stream, encoding, errors="replace", newline="")
            lines = iter(partial(text.readline, MOST_IN_A_LINE + 1), "")
            for number, line in enumerate(lines, 1):
                if len(line) > MOST_IN_A_LINE:
                    raise RefusedFileError(
                        f"{self.name}, line {number}, has over {MOST_IN_A_LINE:,} "
                        "characters."
                    )
                yield line if line.isascii() else _STRAY.sub("\ufffd", line)
