"""The parts that one server process runs, wired together."""

import asyncio
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from hashlib import sha256

from adapters.evidence.signing import sign_now
from adapters.http.background_duties import Duty
from adapters.http.follower import Follower
from adapters.http.message_desk import Desk, Outcome, Posting
from adapters.http.metrics import Metrics
from adapters.http.settings import STORE_WAIT_S, Settings
from adapters.http.shared_trips import Grouped
from adapters.http.silent_sources import Silence
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from safeworking.access.keyring import Keyring

TICK_S = 0.2
SILENCE_S = 0.5
STOP_WAIT_S = 5
LONG_WORK_AT_ONCE = 2


class Service:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self.ledger = ledger
        self.settings = settings
        self.keyring = Keyring(ledger).refresh()
        # Cookies know no ports, so two ledgers on one host would otherwise sign each other out.
        self.cookie_name = f"safeworking-{sha256(ledger.read.stored(1) or b'').hexdigest()[:8]}"
        self.post: Grouped[Posting, Outcome] = Grouped(Desk(self.keyring), "writer")
        self.follower = Follower(self.keyring, settings.feed_memory_entries)
        self.silence = Silence(self.keyring)
        self.metrics = Metrics(self)
        self.long_work = asyncio.Semaphore(LONG_WORK_AT_ONCE)
        self.stopping = threading.Event()
        self._signing = Duty("checkpoint", settings.checkpoint_s, lambda: sign_now(ledger), self.stopping)
        self.duties = [
            Duty("clock", TICK_S, ledger.tick, self.stopping),
            Duty("silence", SILENCE_S, self.silence.check, self.stopping),
            *([self._signing] if settings.checkpoint_s else []),
        ]
        self._refresh: Grouped[None, Keyring[Ledger]] = Grouped(
            lambda asked: [self.keyring.refresh()] * len(asked), "keyring"
        )

    async def fresh_keyring(self) -> Keyring[Ledger]:
        """The keyring as the ledger stands now, so that what another process revoked is refused at once."""
        try:
            async with asyncio.timeout(STORE_WAIT_S):
                return await self._refresh(None)
        except TimeoutError:
            raise StoreError(f"{self.ledger.store.name} gave no answer in {STORE_WAIT_S} s.") from None

    def stop(self) -> None:
        """Ends the feeds, which would never end of themselves. Requests in hand are still answered."""
        self.stopping.set()
        self.follower.end_feeds()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        following = asyncio.create_task(self.follower.run())
        for duty in self.duties:
            duty.start()
        try:
            yield
        finally:
            self.stop()
            following.cancel()
            self.post.close()
            self._refresh.close()
            for duty in self.duties:
                await asyncio.to_thread(duty.join, STOP_WAIT_S)
            if self._signing in self.duties and not self._signing.is_alive():
                await asyncio.to_thread(self._signing.attempt)  # so that nothing is left unsigned
