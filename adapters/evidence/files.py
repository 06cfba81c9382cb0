"""Names new files of evidence, and reads the small ones that people pass around."""

import os
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from adapters.evidence.signed_notes import MAX_NOTE_BYTES, Checkpoint, VerifierKey
from domain.errors import BadInput

# The longest entry that is read from a file. Only a layout comes anywhere near it.
MAX_ENTRY_BYTES = 32 * 2**20
MAX_TEXT_BYTES = 2 * MAX_ENTRY_BYTES


def new_path(name: str) -> Path:
    """Evidence is never written over other evidence, nor over a ledger or a key."""
    path = Path(name).expanduser()
    if os.path.lexists(path):
        raise BadInput(f"{name} exists already. Choose another name, or remove it first.")
    return path


@contextmanager
def text_of(name: str, limit: int = MAX_TEXT_BYTES) -> Iterator[str]:
    """A small file's text, less what e-mail and editors add. What is then found wrong with it names the file."""
    with open(name, "rb") as file:
        data = file.read(limit + 1)
    try:
        if len(data) > limit:
            raise BadInput(f"it is larger than {limit // 1024:,} KiB, so it is not the file that is wanted here.")
        yield "\n".join(line.strip() for line in re.split(r"\r\n?|\n", _decoded(data))).strip() + "\n"
    except BadInput as error:
        raise error.at(name) from None


def _decoded(data: bytes) -> str:
    """A wrong guess does no harm, since the signature would not hold."""
    try:
        return data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")  # a signature's line starts with a dash that is not ASCII


def read_checkpoint(name: str) -> Checkpoint:
    with text_of(name, MAX_NOTE_BYTES) as text:
        return Checkpoint.parse(text)


def read_keys(given: Iterable[str]) -> list[VerifierKey]:
    """Each is a verifier key, or a file of them."""
    keys = []
    for each in given:
        if not os.path.exists(each) and each.count("+") > 1:
            keys.append(VerifierKey.parse(each.strip()))
            continue
        with text_of(each, MAX_NOTE_BYTES) as text:
            if "private_keys" in text:
                raise BadInput("that is the private signing key. Give the public one, from `safeworking key show`.")
            keys += map(VerifierKey.parse, text.split() or [""])
    return keys
