"""The demonstration's railway, its last half hour, and the traffic that then keeps it moving."""

import random
import threading
from collections.abc import Iterator, Sequence
from datetime import datetime
from heapq import merge
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from adapters.importers.formats.layout import read_layout
from adapters.ledger.ledger import Ledger, wall_clock
from adapters.resources import examples
from adapters.simulation.running import routes, run_train
from adapters.simulation.shift import Shift
from adapters.simulation.traffic import traffic
from domain.errors import BadInput
from domain.layout import Layout
from domain.railway import Railway
from domain.times import MINUTE, SECOND
from safeworking.answers import Submission
from safeworking.queries.reviews import review

BY_HAND = "alder-cedar"
VISITOR = "visitor"
HISTORY = 30 * MINUTE
SEED = 2
PACE = 5
VIOLATIONS = 0.1
LATE_BY = 6 * MINUTE
LEFT_TO_ACKNOWLEDGE = 2
# History is recorded this much at a time, each lot at the ledger's clock of its last message.
LOT = 5 * SECOND

_SIGNALLED = {"bi-directional": "Corrimal to Wollongong", "single-line": "Wallerawang to Tarana"}

# When it reaches the ledger, and what does.
Due = tuple[int, Submission]


def demo_layout() -> Layout:
    own = read_layout(Path(__file__).with_name("demo.toml"))
    signalled = [
        read_layout(examples() / "layouts" / f"{name}.toml").sections[0].model_copy(update={"label": label})
        for name, label in _SIGNALLED.items()
    ]
    return own.model_copy(update={"sections": (*own.sections[:2], *signalled, *own.sections[2:])})


class ExampleTraffic:
    """Give the ledger `clock`, so that the history reads as if it had been recorded as it happened."""

    def __init__(self, layout: Layout) -> None:
        self._now: int | None = wall_clock() // SECOND * SECOND - HISTORY
        start = self._now + SECOND
        self._coming = merge(_simulated(layout, start), _one_train(layout, start + MINUTE), key=itemgetter(0))
        self._next = next(self._coming)

    def clock(self) -> int:
        return wall_clock() if self._now is None else self._now

    def record_history(self, ledger: Ledger) -> None:
        for _, lot in groupby(self._until(wall_clock()), key=lambda due: due[0] // LOT):
            times, submissions = zip(*lot, strict=True)
            self._now = times[-1]
            _record(ledger, submissions)
        findings = [each.finding for each in ledger.read.findings() if each.finding.verdict in ("breach", "refused")]
        for finding in findings[:-LEFT_TO_ACKNOWLEDGE]:
            review(ledger, finding.id, "acknowledged", "control-1", recorder="demo")
        self._now = None

    def play(self, ledger: Ledger, stopping: threading.Event) -> None:
        while not stopping.wait(max(0.05, (self._next[0] - wall_clock()) / SECOND)):
            _record(ledger, [submission for _, submission in self._until(wall_clock())])

    def _until(self, end: int) -> Iterator[Due]:
        while self._next[0] <= end:
            yield self._next
            self._next = next(self._coming)


def _simulated(layout: Layout, start: int) -> Iterator[Due]:
    """The visitor's section gets its people and its equipment at rest, and is then left alone."""
    for at, data, _ in traffic(layout, SEED, start, VIOLATIONS, PACE):
        if at < start + SECOND or not data["id"].startswith(f"{BY_HAND}/"):
            yield at, Submission(_to_the_second(data), "demo", live=False)


def _one_train(layout: Layout, start: int) -> Iterator[Due]:
    """Its arrival is entered late, so that what was known then differs from what happened."""
    railway = Railway(layout)
    shift = Shift(layout, railway.plan(BY_HAND).section, random.Random(SEED), railway.zone, 1)
    shift.now = start
    run_train(shift, routes(shift)[0])
    shift.wait(120, 180)
    shift.say("duty.started", by=VISITOR, role="signaller", location=shift.start_of("down"))
    for at, data, _ in sorted(shift.written, key=lambda each: each.data["type"] == "train.arrived"):
        late = data["type"] == "train.arrived"
        yield at + LATE_BY * late, Submission({**_to_the_second(data), "source": "register"}, "demo", live=late)


def _to_the_second(data: dict[str, Any]) -> dict[str, Any]:
    """As a register would have it. Those that then tie keep their order."""
    return {**data, "time": datetime.fromisoformat(data["time"]).isoformat(timespec="seconds")}


def _record(ledger: Ledger, submissions: Sequence[Submission]) -> None:
    for answer in ledger.record(submissions) if submissions else ():
        if isinstance(answer, BadInput):
            raise answer
