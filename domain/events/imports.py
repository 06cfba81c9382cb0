"""The record of a file that was read in."""

from pydantic import JsonValue

from domain.events.base import Fact, Note


class Heard(Fact):
    """A stretch of one train describer area's feed with no gap, so that a later import can tell if it follows on."""

    area: str
    # A digest of the bits as they were tied to the layout.
    table: str
    first_ms: int
    last_ms: int
    # Each known byte at the end, by its address in hex: its value, and when that was last sent.
    values: dict[str, tuple[int, int]]


class FileImported(Note):
    kind = "import"
    stream = "@imports"
    name: str
    sha256: str
    size: int
    format: str
    # The mapping, bit tables and options that it was read with.
    read_with: dict[str, JsonValue] = {}
    heard: tuple[Heard, ...] = ()
