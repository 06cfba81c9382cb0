"""Structured logs: one JSON object a line, on standard error. No token or password is let through."""

import json
import logging
import os
import re
import sys
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from queue import Full, Queue
from typing import Any

LEVELS = ("debug", "info", "warning", "error")
MAX_WAITING_LINES = 20_000
FLUSH_WAIT_S = 2
GATHER_S = 0.02

_SECRETS = re.compile(r"(sw_)[\w-]{40,}|(://[^/\s:@\"]*:)[^\s@\"]+(?=@)|(password=)[^\s&\"\\]+")
_logger = logging.getLogger("safeworking")


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {"logger": record.name}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return _SECRETS.sub(lambda found: f"{found[1] or found[2] or found[3]}***", json.dumps(line, default=str))


class Unblocking(logging.Handler):
    """Writes from a thread of its own, so that a stalled log collector cannot stop the railway's record.

    When too many lines wait, new ones are dropped, and the log says how many.
    """

    def __init__(self, descriptor: int) -> None:
        super().__init__()
        self._descriptor, self._dropped = descriptor, 0
        self._lines: Queue[str] = Queue(MAX_WAITING_LINES)
        threading.Thread(target=self._write, name="logs", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        line = self.format(record)
        if self._dropped:
            notice = {"msg": "logs.dropped", "levelname": "ERROR", "fields": {"lines": self._dropped}}
            line = f"{self.format(logging.makeLogRecord(notice))}\n{line}"
        try:
            self._lines.put_nowait(f"{line}\n")
            self._dropped = 0
        except Full:
            self._dropped += 1

    def flush(self) -> None:
        with self._lines.all_tasks_done:
            self._lines.all_tasks_done.wait_for(lambda: not self._lines.unfinished_tasks, FLUSH_WAIT_S)

    def _write(self) -> None:
        while True:
            lines = [self._lines.get()]
            lines += [self._lines.get() for _ in range(self._lines.qsize())]
            data = memoryview("".join(lines).encode())
            with suppress(OSError):  # there is nowhere left to say so
                while data:
                    data = data[os.write(self._descriptor, data) :]
            for _ in lines:
                self._lines.task_done()
            time.sleep(GATHER_S)


def configure(level: str = "info", *, unblocking: bool = False) -> None:
    """Sends this process's logs to standard error. Libraries are heard from their warnings up."""
    handler = Unblocking(2) if unblocking else logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.ERROR if level == "error" else logging.WARNING, force=True)
    _logger.setLevel(level.upper())


def log(event: str, level: int = logging.INFO, /, *, traceback: bool = False, **fields: Any) -> None:
    """`event` is a fixed dotted name, such as `store.away`. What varies goes in the fields."""
    _logger.log(level, event, exc_info=traceback, extra={"fields": fields})
