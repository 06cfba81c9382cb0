"""The sections as they stand now, kept in memory and drawn once, however many boards are watching."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from weakref import WeakKeyDictionary

from domain.folding import Folding
from domain.messages.records import Correction
from domain.railway import Railway
from domain.times import DAWN, NEVER
from projections.drawing.diagram import diagram
from projections.drawing.svg import svg
from safeworking.investigating.lookup import sections_hearing
from safeworking.queries.question import Question

# Further behind than this, starting again from the snapshots is quicker than catching up.
CATCH_UP_LIMIT = 10_000
WIDTHS_KEPT = 8


class Watch:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.position = 0
        self.railway: Railway | None = None
        # Tells one layout in force from another. A revision can take effect with no new entry to say so.
        self.layout = ""
        # For each section, a position at or after the last entry that could have changed it.
        self.changed: dict[str, int] = {}
        self._in_force_from = DAWN
        self._foldings: dict[str, Folding] = {}
        self._drawn: dict[str, dict[int, str]] = {}

    def catch_up(self, question: Question) -> None:
        railways, now = question.railways, question.ledger.clock()
        railway, known = railways.at(now), question.known
        if railway is not self.railway or not 0 <= known - self.position <= CATCH_UP_LIMIT:
            self.railway, self._foldings, self._drawn = railway, {}, {}
            self.changed = dict.fromkeys(railway.plans, known)
            self._in_force_from = max(start for start in railways.starts if start <= now)
            self.layout = sha256(railway.layout.model_dump_json().encode()).hexdigest()[:16]
        elif known > self.position:
            for recorded in question.ledger.read.messages_between(self.position, known):
                for name in self.changed.keys() & sections_hearing(question, recorded):
                    self.changed[name] = recorded.position
                    self._drawn.pop(name, None)
                    folding = self._foldings.pop(name, None)
                    # After a late report or a correction, the section is read again from the store.
                    mends = isinstance(recorded.message, Correction) or recorded.struck_by
                    if folding and not mends and recorded.at >= folding.section.state.clock:
                        folding.run([recorded], recorded.at)
                        self._foldings[name] = folding
        self.position = known

    def drawing(self, question: Question, name: str, width: int) -> str:
        drawn = self._drawn.setdefault(name, {})
        if width not in drawn:
            if name not in self._foldings:
                read, known = question.ledger.read, self.position
                folding = read.folding(name, NEVER, known)
                folding.run(read.history(name, folding.start + 1, NEVER, known), self._in_force_from)
                self._foldings[name] = folding
            if len(drawn) == WIDTHS_KEPT:
                del drawn[next(iter(drawn))]
            drawn[width] = svg(diagram(self._foldings[name].section, width), "dark")
        return drawn[width]

    def last_heard(self, name: str) -> int | None:
        """The time of the latest message in a section that has been drawn."""
        at = self._foldings[name].section.state.clock
        return None if at == DAWN else at


_WATCHES: WeakKeyDictionary[object, Watch] = WeakKeyDictionary()


@contextmanager
def watching(question: Question) -> Iterator[Watch]:
    """The ledger's watch, caught up at least as far as the question knows."""
    ledger = question.ledger
    watch = _WATCHES.setdefault(ledger, Watch())
    with watch.lock:
        size = ledger.size()  # another board may have taken it further while this one waited
        try:
            watch.catch_up(Question(ledger, ledger.read.railways(size), size))
        except BaseException:
            watch.railway = None  # half caught up, so it must start again
            raise
        yield watch
