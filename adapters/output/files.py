"""Writes a file whole, or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from domain.errors import BadInput

_SQLITE = b"SQLite format 3\0"


@contextmanager
def written_whole(target: str | Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """The target appears, or is replaced, only when the block ends well. It would then outlive a loss of power."""
    path = Path(target).expanduser()
    if path.is_dir():
        raise BadInput(f"{target} is a folder. Name a file.")
    if not path.parent.is_dir():
        raise BadInput(f"{target}: its folder does not exist. Make the folder first.")
    if path.is_file():
        with path.open("rb") as existing:
            if existing.read(len(_SQLITE)) == _SQLITE:
                raise BadInput(f"{target} is a database, and will not be written over. Name another file.")
    elif path.exists():  # a pipe or a device, which must not be replaced
        with path.open("wb") as stream:
            yield stream
        return
    part = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with open(os.open(part, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode), "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    except OSError as error:
        if error.filename == str(part):
            error.filename = str(target)
        raise
    finally:
        part.unlink(missing_ok=True)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
