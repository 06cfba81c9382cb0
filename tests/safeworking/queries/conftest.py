import json

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.ledger.ledger import Ledger
from tests.support.ledgers import record
from tests.support.script import LAYOUTS, layout, messages

PILOT = """normal
duty.started by=sig-alder role=signaller location=ALDER
duty.started by=sig-cedar role=signaller location=CEDAR
slw.instituted id=slw blocked_line=down-main location=CEDAR pilot=pilot-1 signals=[A5,C2] by=sig-cedar
signal.blocked signal=C2
form.issued form=2414 location=CEDAR to=sig-cedar by=sig-cedar
form.signed id=signature form=2414 location=CEDAR by=sig-cedar
entry.permitted location=CEDAR train=8302 by=sig-cedar
train.entered id=first line=up-main location=CEDAR train=8302 pilot=pilot-1 accompanied=true
train.arrived location=ALDER train=8302 complete=true
form.issued form=2414 location=ALDER to=sig-alder by=pilot-1
form.signed form=2414 location=ALDER by=sig-alder
slw.cancelled by=sig-cedar
form.issued form=2415 location=ALDER to=sig-alder by=pilot-1
form.signed form=2415 location=ALDER by=sig-alder
?train.entered id=early line=down-main location=ALDER train=9143
pilot.moved location=CEDAR
form.issued form=2415 location=CEDAR to=sig-cedar by=pilot-1
form.signed form=2415 location=CEDAR by=sig-cedar
signal.unblocked signal=C2
slw.ended by=sig-cedar
signal.cleared signal=A5
?train.entered id=again line=down-main location=ALDER train=9143
register.noted id=note location=ALDER by=sig-alder text='=SUM(A1) said sig-cedar'
"""

SIGNALS = """normal
passing.authorised id=leave signal=WG15 train=1821 by=sig-wallerawang
train.entered line=main location=WALLERAWANG train=1821
+2 track.occupied track=T1
track.cleared track=T1
train.arrived location=TARANA train=1821 complete=true
+600 track.occupied id=spad track=T6
track.cleared track=T6
staff.removed id=wrong staff=HPS-TA
?signal.cleared id=asked signal=WG15
signal.cleared id=anyway signal=WG15
signal.replaced signal=WG15
passing.authorised signal=A181 train=1823
feed.lost id=lost reason='cable cut'
+90 track.cleared track=T1
+600 heartbeat
"""


class Audited:
    def __init__(self, db, name, script):
        self.db = db
        assert self.run("init", str(LAYOUTS / f"{name}.toml")).exit_code == 0
        self.record(messages(layout(name), script))

    def record(self, data):
        with Ledger.open(self.db) as ledger:
            record(ledger, data)

    def run(self, *words):
        return CliRunner().invoke(cli, [*words, "--db", self.db], catch_exceptions=False)

    def rows(self, *words):
        done = self.run(*words, "--format", "jsonl")
        assert done.exit_code == 0, done.output
        return [json.loads(line) for line in done.stdout.splitlines()]

    def column(self, name, *words):
        return [row[name] for row in self.rows(*words)]


@pytest.fixture
def pilot(db):
    return Audited(db, "pilot-working", PILOT)


@pytest.fixture
def signals(db):
    return Audited(db, "single-line", SIGNALS)
