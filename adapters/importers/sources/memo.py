"""A dictionary that moves to a temporary file when it outgrows memory."""

import marshal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from adapters.ledger.scratch import DiskDictionary

MAX_HELD = 100_000


class Memo:
    """Small values by key. Given each key's time, it need not search the disk for one later than all that is there."""

    def __init__(self) -> None:
        self._held: dict[bytes, Any] = {}
        self._disk: DiskDictionary | None = None
        self._latest = self._latest_on_disk = float("-inf")

    def get(self, key: bytes, at: int = 0) -> Any:
        if key in self._held or self._disk is None or at > self._latest_on_disk:
            return self._held.get(key)
        stored = self._disk.get(key)
        return None if stored is None else marshal.loads(stored)

    def put(self, key: bytes, value: Any, at: int = 0) -> None:
        self._held[key] = value
        self._latest = max(self._latest, at)
        if len(self._held) >= MAX_HELD:
            if self._disk is None:
                from adapters.ledger.scratch import DiskDictionary  # most runs never load SQLite for this

                self._disk = DiskDictionary()
            self._disk.update((key, marshal.dumps(self._held[key])) for key in sorted(self._held))
            self._held, self._latest_on_disk = {}, self._latest

    def close(self) -> None:
        if self._disk:
            self._disk.close()
