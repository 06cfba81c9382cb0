"""The bundle's container: a ZIP file with a fixed set of members, read with a bound on everything."""

import json
import os
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from typing import IO, BinaryIO

from adapters.evidence.files import MAX_ENTRY_BYTES
from domain.errors import BadInput, quoted
from domain.events.evidence import FileDigest

FORMAT, VERSION = "safeworking-bundle", 1
MANIFEST, CHECKPOINT, STATEMENT, PROOF = "bundle.json", "checkpoint.txt", "statement.tlog-proof", "proof.txt"
README, ENTRIES, OPENING = "README.txt", "entries.jsonl", "opening.json"
EVENTS, FINDINGS, LAYOUTS = "events.csv", "findings.csv", "layouts.json"
# The statement gives the digests of these. The rest prove themselves.
STATED = (README, ENTRIES, OPENING, EVENTS, FINDINGS, LAYOUTS)
MEMBERS = (MANIFEST, CHECKPOINT, STATEMENT, PROOF, *STATED)

MAX_BYTES = 4 * 2**30  # unpacked
MAX_DIRECTORY_BYTES = 64 * 1024
CHUNK = 2**20

_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, struct.error)
_NOT_A_BUNDLE = "that is not an evidence bundle, or it has been cut short. Ask for it again."


def digest_of(chunks: Iterator[bytes]) -> FileDigest:
    size, hashed = 0, sha256()
    for chunk in chunks:
        size += len(chunk)
        hashed.update(chunk)
    return FileDigest(size=size, sha256=hashed.hexdigest())


class Archive:
    def __init__(self, source: BinaryIO) -> None:
        # `zipfile` reads the whole directory at once, so its size is looked at first.
        source.seek(max(0, source.seek(0, os.SEEK_END) - 2**16 - 22))
        before, mark, end = source.read().rpartition(b"PK\x05\x06")
        if not mark or int.from_bytes(end[8:12], "little") > MAX_DIRECTORY_BYTES:
            raise BadInput(_NOT_A_BUNDLE)
        if before[-76:].startswith(b"PK\x06\x06") and int.from_bytes(before[-36:-28], "little") > MAX_DIRECTORY_BYTES:
            raise BadInput(_NOT_A_BUNDLE)
        try:
            self.zip = zipfile.ZipFile(source)
        except (*_DAMAGED, OSError):
            raise BadInput(_NOT_A_BUNDLE) from None
        names, members = self.zip.namelist(), self.zip.infolist()
        if MANIFEST not in names:
            raise BadInput(_NOT_A_BUNDLE)
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise BadInput(f"the bundle would unpack to more than {MAX_BYTES // 2**30} GiB, which no bundle does.")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise BadInput(_NOT_A_BUNDLE)
        self.handovers = self._manifest()
        for name in (*MEMBERS, *names):
            if names.count(name) != (name in MEMBERS):
                fault = "lacks" if name not in names else "holds more than it should:"
                raise BadInput(f"the bundle {fault} {quoted(name)}. It was altered. Ask for it again.")

    def _manifest(self) -> list[str]:
        try:
            data = json.loads(self.read(MANIFEST, CHUNK))
            if data["format"] == FORMAT and data["version"] > VERSION:
                raise BadInput(f"the bundle is in format {data['version']}, from a newer safeworking. Upgrade.")
            if data["format"] == FORMAT and all(isinstance(note, str) for note in data["handovers"]):
                return list(data["handovers"])
        except (ValueError, KeyError, TypeError, RecursionError):
            pass
        raise BadInput(_NOT_A_BUNDLE)

    def size(self, name: str) -> int:
        return self.zip.getinfo(name).file_size

    def read(self, name: str, limit: int = MAX_ENTRY_BYTES) -> bytes:
        if self.size(name) > limit:
            raise BadInput(f"{name} in the bundle is larger than {limit // 1024:,} KiB, which it never is.")
        return b"".join(self.chunks(name))

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._opened(name) as member:
            yield from iter(partial(member.read, CHUNK), b"")

    def lines(self, name: str) -> Iterator[bytes]:
        with self._opened(name) as member:
            for line in iter(partial(member.readline, MAX_ENTRY_BYTES), b""):
                if not line.endswith(b"\n"):
                    raise ValueError
                yield line[:-1]

    @contextmanager
    def _opened(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with self.zip.open(name) as member:
                yield member
        except (*_DAMAGED, OSError):
            raise BadInput(f"{name} in the bundle is damaged. Ask for the bundle again.") from None
