"""One follower of the ledger, which keeps its latest entries in memory for all the feed's readers.

A reader is only a position. One that is further back than memory reaches reads from the ledger itself, so nothing is
queued for anybody, and a slow reader holds nobody up. Positions are committed in order, so none can be skipped.
"""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from adapters.http.feed_items import PAGE, Item, items_after
from adapters.http.settings import STORE_WAIT_S
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from adapters.logs import log
from domain.events.access import AccessNote
from safeworking.access.keyring import Keyring

POLL_S = 0.05  # how soon another process's entries are seen
PAUSE_S = 0.02  # lets entries gather, so that a busy ledger costs each reader one write for many
MAX_BYTES = 32 * 1024 * 1024
MAX_CATCHING_UP = 2


class Follower:
    def __init__(self, keyring: Keyring[Ledger], memory_entries: int) -> None:
        self.keyring = keyring
        self.ledger = keyring.ledger
        self.readers = 0
        # The last position read. None while nobody is reading.
        self.position: int | None = None
        # Goes up when the ledger cannot be followed. Every feed then ends: one that stayed open would look quiet.
        self.breaks = 0
        self._memory_entries = memory_entries
        self._items: list[Item] = []
        self._bytes = 0
        self._nudged = asyncio.Event()
        self._waiters: set[asyncio.Future[None]] = set()
        self._catching_up = asyncio.Semaphore(MAX_CATCHING_UP)

    def nudge(self) -> None:
        """Says that there may be something new."""
        self._nudged.set()

    def end_feeds(self) -> None:
        self.breaks += 1
        self._forget()
        self._wake()

    @contextmanager
    def reading(self) -> Iterator[None]:
        self.readers += 1
        self.nudge()
        try:
            yield
        finally:
            self.readers -= 1

    async def after(self, position: int, wait_s: float) -> list[Item]:
        """The next items. If there are none yet, it waits for a change, and gives none."""
        if self.position is not None and position < self.position:
            start = len(self._items) - (self.position - position)
            if start >= 0:
                return self._items[start : start + PAGE]
            async with self._catching_up:
                return await asyncio.to_thread(items_after, self.ledger, position)
        loop = asyncio.get_running_loop()
        self._waiters.add(waiter := loop.create_future())
        timer = loop.call_later(wait_s, _release, waiter)
        try:
            await waiter
        finally:
            timer.cancel()
            self._waiters.discard(waiter)
        return []

    async def run(self) -> None:
        while True:
            if not self.readers:
                self._forget()
            with suppress(TimeoutError):
                async with asyncio.timeout(POLL_S if self.readers else None):
                    await self._nudged.wait()
            self._nudged.clear()
            if self.readers:
                try:
                    await self._follow()
                except Exception as error:
                    away = isinstance(error, StoreError | TimeoutError)
                    log("feed.broken", logging.WARNING if away else logging.ERROR, traceback=not away, error=str(error))
                    self.end_feeds()
                await asyncio.sleep(PAUSE_S)

    async def _follow(self) -> None:
        breaks = self.breaks
        async with asyncio.timeout(STORE_WAIT_S):
            position, items = await asyncio.to_thread(self._read, self.position)
        if position == self.position or breaks != self.breaks:
            return
        self.position = position
        self._items += items
        self._bytes += sum(len(item.text) for item in items)
        while len(self._items) > self._memory_entries or self._bytes > MAX_BYTES:
            old = len(self._items) // 4 + 1
            self._bytes -= sum(len(item.text) for item in self._items[:old])
            del self._items[:old]
        self._wake()
        if items:  # more is likely, and another process gives no nudge
            self.nudge()

    def _read(self, position: int | None) -> tuple[int, list[Item]]:
        items = [] if position is None else items_after(self.ledger, position)
        reached = self.ledger.size() if position is None else position + len(items)
        if position and not items and self.ledger.size() < position:
            raise StoreError(f"the store no longer has entry {position}. It was put back from a backup.")
        # Before any reader is given what follows a revocation, the keyring knows of it.
        if position is None or any(item.stream == AccessNote.stream for item in items):
            self.keyring.refresh()
        return reached, items

    def _forget(self) -> None:
        self.position, self._items, self._bytes = None, [], 0

    def _wake(self) -> None:
        for waiter in self._waiters:
            _release(waiter)


def _release(waiter: asyncio.Future[None]) -> None:
    if not waiter.done():
        waiter.set_result(None)
