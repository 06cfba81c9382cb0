"""A file, or standard input, made ready to be read more than once. Every reader's bytes come through here."""

import gzip
import hashlib
import io
import os
import shutil
import stat
import sys
import tempfile
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Self

from adapters.importers.sources.encodings import encoding_of
from domain.errors import BadInput, Problem
from safeworking.file_names import is_called

MAX_LINE_BYTES = 64 * 1024
MAX_DOCUMENT_BYTES = 4 * 2**20
# Real logs shrink about 30 times. An archive may pass this ratio only while it is small.
MAX_EXPANSION = 200
SMALL_BYTES = 8 * 2**20
BLOCK = 128 * 1024

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password",
    b"%PDF-": "a PDF. Ask for the export as CSV, or transcribe it",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"BZh91AY": "a bzip2 archive. Unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"\x28\xb5\x2f\xfd": "a zstd archive. Unpack it first",
    b"\x1f\x8b": "gzip inside gzip. Unpack it first",
    b"SQLite format": "a database. Export its rows as CSV",
}


class Source:
    def __init__(self, path: str | Path, encoding: str | None = None) -> None:
        self.piped = str(path) == "-"
        # A name that is not valid text would otherwise fail only when it is recorded.
        self.name = "standard input" if self.piped else os.fsencode(path).decode("utf-8", "replace")
        self.path, self._typed = Path(path), str(path)
        self.advance: Callable[[int], None] = lambda _: None
        self._copies: list[Path] = []
        try:
            self._open(encoding)
        except BaseException as error:
            self.close()
            if isinstance(error, BadInput):
                raise error.at(self.name) from None
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def is_called(self, name: str) -> bool:
        return name in (self.name, self._typed) or is_called(Path(self.name).absolute(), name)

    def close(self) -> None:
        while self._copies:
            self._copies.pop().unlink(missing_ok=True)

    def _open(self, encoding: str | None) -> None:
        if self.piped:
            self._copy(sys.stdin.buffer)
        elif not stat.S_ISREG(self.path.stat().st_mode):
            self.piped = True
            with self.path.open("rb") as pipe:
                self._copy(pipe)
        self._given, self._stamp = self.path, _stamp(self.path)
        self.size = self._stamp[0]
        if self._head().startswith(b"\x1f\x8b"):
            self._unpack()
        self.length = self.path.stat().st_size
        head = self._head()
        for mark, what in _OTHER_FORMATS.items():
            if head.startswith(mark):
                raise BadInput(f"this is {what}.")
        self.is_workbook = head.startswith(b"PK\x03\x04")
        self.encoding = "" if self.is_workbook else encoding_of(head, self._blocks, encoding)

    def sha256(self) -> str:
        """Of the file as it was given, before any unpacking."""
        with self._given.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def check_unchanged(self) -> None:
        if _stamp(self._given) != self._stamp:
            raise BadInput(Problem("the file changed while it was being read. Import a copy of it.", file=self.name))

    def chunks(self, *, quietly: bool = False) -> Iterator[str]:
        """The text, with every kind of line end made a newline and accents in one form. `quietly` shows no progress."""
        with self.path.open("rb") as raw, io.TextIOWrapper(raw, self.encoding, newline=None) as file:
            done = 0
            try:
                while chunk := file.read(BLOCK):
                    if len(chunk) == BLOCK:
                        chunk += file.readline(MAX_LINE_BYTES)
                    if not quietly:
                        self.advance((position := raw.tell()) - done)
                        done = position
                    if not chunk.isascii():  # files joined end to end each bring their byte-order mark
                        chunk = unicodedata.normalize("NFC", chunk).replace("\n\ufeff", "\n").lstrip("\ufeff")
                    yield chunk
            except UnicodeError:
                self.check_unchanged()
                raise

    def line_blocks(self, *, quietly: bool = False) -> Iterator[tuple[int, list[str]]]:
        """Runs of lines, each with the number of its first. Sets `ends_mid_line` on reaching the last."""
        number, self.ends_mid_line = 1, False
        for chunk in self.chunks(quietly=quietly):
            lines = chunk.split("\n")
            if max(map(len, lines)) > MAX_LINE_BYTES // 4:
                for offset, line in enumerate(lines):
                    if len(line.encode("utf-8", "replace")) >= MAX_LINE_BYTES + (
                        chunk[-1] == "\n" or len(chunk) < BLOCK
                    ):
                        text = "the line is over 64 KiB long. Put one message, or one row, on each line."
                        raise BadInput(Problem(text, file=self.name, line=number + offset))
            self.ends_mid_line = bool(lines[-1])
            if not self.ends_mid_line:
                lines.pop()
            yield number, lines
            number += len(lines)

    def opening(self) -> str:
        return "" if self.is_workbook else next(self.chunks(quietly=True), "")

    def document(self) -> str:
        """The whole text of a layout, mapping or bit table."""
        if self.is_workbook:
            raise BadInput(Problem("this is a workbook or an archive, where a text file is needed.", file=self.name))
        if self.length > MAX_DOCUMENT_BYTES:
            raise BadInput(Problem("the file is over 4 MiB. Check that it is the right one.", file=self.name))
        return "".join(self.chunks()).replace("\xa0", " ")

    def _head(self) -> bytes:
        return next(self._blocks(), b"")

    def _blocks(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            while block := file.read(8 * BLOCK):
                yield block

    def _temporary(self) -> IO[bytes]:
        handle, name = tempfile.mkstemp(prefix="safeworking-")
        self.path = Path(name)
        self._copies.append(self.path)
        return os.fdopen(handle, "wb")

    def _copy(self, stream: IO[bytes]) -> None:
        with self._temporary() as copy:
            shutil.copyfileobj(stream, copy)

    def _unpack(self) -> None:
        with self.path.open("rb") as packed, gzip.GzipFile(fileobj=packed) as archive, self._temporary() as copy:
            try:
                while block := archive.read(8 * BLOCK):
                    copy.write(block)
                    check_expansion(copy.tell(), packed.tell())
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise BadInput("the gzip archive is cut off or damaged. Copy it again.") from None


def check_expansion(unpacked: int, packed: int) -> None:
    if unpacked > max(SMALL_BYTES, MAX_EXPANSION * packed):
        raise BadInput(
            f"the archive expands to over {MAX_EXPANSION} times its size, which no real record does. "
            "If you trust it, unpack it or save it as CSV yourself."
        )


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
