"""Work that is done by the clock while serving. A duty that fails says so once, and goes on being tried."""

import logging
import threading
from collections.abc import Callable

from adapters.logs import log
from domain.errors import SafeworkingError

RETRY_S = 1


class Duty(threading.Thread):
    def __init__(self, name: str, every_s: float, work: Callable[[], object], stopping: threading.Event) -> None:
        super().__init__(name=name, daemon=True)
        self.failure: str | None = None
        self._every_s, self._work, self._stopping = every_s, work, stopping

    def run(self) -> None:
        self.attempt()
        while not self._stopping.wait(max(self._every_s, RETRY_S) if self.failure else self._every_s):
            self.attempt()

    def attempt(self) -> None:
        try:
            self._work()
        except Exception as error:
            if self.failure != (failure := f"{error}" or repr(error)):
                foreseen = isinstance(error, SafeworkingError | OSError)
                log("duty.failed", logging.ERROR, traceback=not foreseen, duty=self.name, error=failure)
            self.failure = failure
        else:
            if self.failure:
                log("duty.recovered", duty=self.name)
            self.failure = None
