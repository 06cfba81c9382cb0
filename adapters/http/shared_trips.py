"""Lets requests that wait at the same time share one trip to the store."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from adapters.ledger.store import StoreError

T = TypeVar("T")
R = TypeVar("R")

MAX_WAITING = 5000
MAX_GROUP = 500


class Grouped(Generic[T, R]):
    """Runs `work` on a thread of its own, on all that has gathered. A run always starts after its items came."""

    def __init__(self, work: Callable[[list[T]], Sequence[R | Exception]], name: str) -> None:
        self._work = work
        self._thread = ThreadPoolExecutor(1, name)
        self._waiting: list[tuple[T, asyncio.Future[R]]] = []
        self._running: asyncio.Task[None] | None = None

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    async def __call__(self, item: T) -> R:
        if len(self._waiting) >= MAX_WAITING:
            raise StoreError(f"{MAX_WAITING} requests are waiting for the store already.")
        future: asyncio.Future[R] = asyncio.get_running_loop().create_future()
        self._waiting.append((item, future))
        if self._running is None or self._running.done():
            self._running = asyncio.create_task(self._run())
        return await future

    async def _run(self) -> None:
        loop = asyncio.get_running_loop()
        while self._waiting:
            group, self._waiting = self._waiting[:MAX_GROUP], self._waiting[MAX_GROUP:]
            try:
                results = await loop.run_in_executor(self._thread, self._work, [item for item, _ in group])
            except Exception as error:
                results = [error] * len(group)
            for (_, future), result in zip(group, results, strict=True):
                if future.done():  # whoever asked has gone
                    continue
                if isinstance(result, Exception):
                    future.set_exception(result)
                else:
                    future.set_result(result)

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
