"""Ledgers for the investigator's commands, and a way to run those."""

import json
from itertools import count

from click.testing import CliRunner

from adapters.cli import cli
from adapters.ledger.ledger import Ledger
from domain.times import SECOND
from tests.support.ledgers import record
from tests.support.script import layout, messages

# A down train runs into the section under a signal that is slow to go back, and an up train is refused.
NEAR_MISS = """
    normal
    signal.cleared signal=WG15 id=cleared source=wg
    train.entered line=main location=WALLERAWANG train=1W22 id=entered
    +2 track.occupied track=T1 id=on-t1 source=wg
    +8 signal.replaced signal=WG15 id=replaced source=relay
    ?passing.authorised signal=TA32 train=4W12 id=asked by=sig-tarana
    heartbeat
"""


def ticking(start=1_800_000_000 * SECOND):
    """A clock that moves a second each time that it is read."""
    return count(start, SECOND).__next__


def ledger_of(db, script, railway="single-line", create=Ledger.create):
    railway = layout(railway)
    ledger = create(db, railway, ticking())
    record(ledger, messages(railway, script))
    return ledger


def report(ledger, id, time, type, **fields):
    """Records one more message, on the day of the scripts."""
    (answer,) = record(ledger, [{"id": id, "type": type, "time": f"2026-03-02 {time}", **fields}])
    return answer


def strike(ledger, id, **more):
    return report(ledger, f"strike-{id}", "07:00", "entry.struck", by="sig-1", strikes=id, reason="wrong train", **more)


def run(db, *args, status=0, input=None):
    result = CliRunner().invoke(cli, [*args, "--db", db], input=input, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.stdout if status == 0 else result.stderr


def rows(db, *args):
    return [json.loads(line) for line in run(db, *args, "--format", "jsonl").splitlines()]
