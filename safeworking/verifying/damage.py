"""One thing that is wrong with a ledger."""

from typing import NamedTuple


class Damage(NamedTuple):
    text: str
    # The damaged entry, or the narrowest run that is known to hold it. Both are 0 if it is no entry's.
    first: int = 0
    last: int = 0
    # The entries are sound, and `rebuild` mends this.
    derived: bool = False

    def __str__(self) -> str:
        if not self.first:
            return self.text
        where = f"entries {self.first} to {self.last}" if self.last > self.first else f"entry {self.first}"
        return f"{where}: {self.text}"
