"""Does a connection's work on a second thread, in order, while the first thread goes on judging."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


class Behind:
    def __init__(self) -> None:
        self._owner = threading.get_ident()
        self._pool = ThreadPoolExecutor(1, "store")
        self._last: Future[Any] | None = None
        self._failure: BaseException | None = None
        self._stopped = False

    def start(self, work: Callable[..., T], *args: Any) -> Callable[[], T]:
        """Gives a function that waits for the result."""
        self._last = future = self._pool.submit(self._unless_failed, work, args)
        return future.result

    def catch_up(self) -> None:
        """Waits for all that was started, and raises if any of it failed."""
        if self._last and threading.get_ident() == self._owner:
            self._last.result()

    def stop(self) -> None:
        """Drops what has not begun, and waits for what has."""
        self._failure = self._failure or InterruptedError()
        if not self._stopped:
            self._pool.submit(bool).result()  # not a join, which an interrupt can make look finished
            self._stopped = True
        self._pool.shutdown()

    def _unless_failed(self, work: Callable[..., T], args: tuple[Any, ...]) -> T:
        # A failure can end the transaction, and then whatever followed would be committed by itself.
        if self._failure:
            raise self._failure
        try:
            return work(*args)
        except BaseException as error:
            self._failure = error
            raise
