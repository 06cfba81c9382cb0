"""The service's settings and limits."""

from dataclasses import dataclass

MAX_REQUEST_BYTES = 8 * 1024 * 1024
MAX_REQUEST_MESSAGES = 10_000
MAX_OTHER_BODY_BYTES = 64 * 1024
MAX_ADDRESS_BYTES = 8 * 1024
MAX_PAGE_ROWS = 1000
MAX_FEED_READERS = 1000
BODY_WAIT_S = 60
STORE_WAIT_S = 15


@dataclass(frozen=True)
class Settings:
    checkpoint_s: float = 10
    session_hours: float = 168
    keep_alive_s: float = 15
    # A reader of the feed or of a download that takes nothing for this long is cut off.
    slow_reader_s: float = 60
    feed_memory_entries: int = 10_000
