"""A message as the ledger holds it."""

from typing import NamedTuple

from domain.findings import Stamp
from domain.messages.base import Message
from domain.messages.records import Correction
from domain.times import DAWN


class Recorded(NamedTuple):
    at: int
    position: int
    message: Message
    recorded: int
    refused: bool = False
    live: bool = False
    # The position of the correction that struck it through.
    struck_by: int | None = None
    # The entry's stored bytes.
    state: bytes = b""
    # The latest time that the record had reached when it came in.
    horizon: int = DAWN

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.at, self.message.id, self.message.source)

    @property
    def stands(self) -> bool:
        return not self.refused and self.struck_by is None

    @property
    def has_effect(self) -> bool:
        """Whether it changes a section. A correction acts only through its entry's `struck_by`."""
        return self.stands and type(self.message) is not Correction

    @property
    def received(self) -> int | None:
        """When the live service took it in. None for history read from a file."""
        return self.recorded if self.live else None
