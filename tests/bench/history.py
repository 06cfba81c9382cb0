"""Whether a late report, a past state and a day's query cost more as history grows."""

import statistics
import time
from itertools import takewhile

from adapters.ledger.ledger import Ledger
from adapters.simulation.files import write_simulation
from adapters.simulation.traffic import traffic
from domain.times import DAY, HOUR, MINUTE, micros, moment
from safeworking.answers import Submission
from safeworking.investigating.state import state_rows
from safeworking.queries.messages import message_rows
from safeworking.queries.question import ask
from tests.bench.running import say
from tests.support.script import layout

RAILWAY = layout("single-line")
START = micros(moment(0).replace(year=2025))
TRIES = 40


def measure(stores, days):
    day, tenth, year = dbs = [stores.filled(_history(stores.folder, length))[0] for length in (1, days / 10, days)]
    with Ledger.open(day) as one, Ledger.open(tenth) as some, Ledger.open(year) as whole:
        for work, act, short, target in (
            ("`state --at`, on ten times the history", _state, some, 2),
            ("One day's events, on ten times the history", _one_day, some, 2),
            (f"A report an hour late, with {days} days of history against one", _late_report, one, 1),
        ):
            ends = {ledger: ledger.read.head().horizon for ledger in (short, whole)}
            times = [[_timed(act, ledger, end, n) for ledger, end in ends.items()] for n in range(TRIES + 1)]
            before, after = (statistics.median(column) for column in zip(*times[1:], strict=True))
            say(stores.name, work, f"{before:.1f} to {after:.1f} ms", f"{after / before:.2f} x; target {target}")
    for db in dbs:
        stores.drop(db)


def _history(folder, days):
    target = folder / f"history-{days}"
    if not target.exists():
        write_simulation(
            target, RAILWAY, takewhile(lambda each: each.at < START + days * DAY, traffic(RAILWAY, 1, START))
        )
    return target


def _timed(act, *arguments):
    start = time.perf_counter()
    start = act(*arguments) or start  # an act that has something to set up says when it began
    return (time.perf_counter() - start) * 1000


def _state(ledger, end, attempt):
    assert list(state_rows(ask(ledger), end - attempt * 37 * MINUTE))


def _one_day(ledger, end, attempt):
    first, last = (moment(end - attempt * HOUR - back).isoformat() for back in (DAY, 0))
    assert list(message_rows(ask(ledger, section=RAILWAY.sections[0].id, start=first, end=last)))


def _late_report(ledger, end, attempt):
    """The record first goes on for ten minutes, so that the last snapshot is sometimes near and sometimes far."""
    now = end + attempt * 10 * MINUTE
    steady = {"type": "control.detected", "control": "RS1", "normal": True}
    reports = [steady | {"id": f"on-{attempt}-{n}", "time": moment(now + n + 1)} for n in range(13)]
    ledger.record([Submission(report, live=False) for report in reports])
    start = time.perf_counter()
    ledger.submit(Submission(steady | {"id": f"late-{attempt}", "time": moment(now - HOUR)}, live=False))
    return start
