"""What the relay and the consumer share: they outlast an outage, and stop cleanly when asked."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from adapters.kafka.clients import KafkaTrouble
from adapters.ledger.connecting import is_postgres
from adapters.ledger.ledger import Ledger
from adapters.ledger.postgres import is_away
from adapters.ledger.store import StoreError
from adapters.logs import log
from safeworking import bootstrap

FIRST_WAIT_S, LONGEST_WAIT_S = 0.2, 3.0
SETTLED_S = 30


def opened_when_there(db: str, stop: threading.Event) -> Ledger:
    """A service may start during an outage, as after a power cut. A wrong setting still stops it at once."""
    while is_postgres(db):
        was_away = is_away(db)
        try:
            return bootstrap.open_ledger(db)
        except StoreError as error:
            if not (was_away or is_away(db)):
                raise
            log("store.away", logging.WARNING, reason=str(error))
        if stop.wait(LONGEST_WAIT_S):
            raise SystemExit(0)
    return bootstrap.open_ledger(db)


def keep_going(work: Callable[[], None], stop: threading.Event) -> None:
    """Starts `work` afresh after each outage. It finds its own place again, as it would after a crash."""
    wait = FIRST_WAIT_S
    while not stop.is_set():
        began = time.monotonic()
        try:
            work()
        except (KafkaTrouble, StoreError) as error:
            wait = FIRST_WAIT_S if time.monotonic() - began > SETTLED_S else min(wait * 2, LONGEST_WAIT_S)
            log("store.away" if isinstance(error, StoreError) else "kafka.away", logging.WARNING, reason=str(error))
            stop.wait(wait)


@contextmanager
def until_signalled() -> Iterator[threading.Event]:
    """Ctrl-C or SIGTERM lets the batch in hand finish. A second one does not."""
    stop = threading.Event()

    def ask(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        threading.Thread(target=stop.set).start()  # set here, it could deadlock with the wait that it interrupts

    before = {number: signal.signal(number, ask) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
