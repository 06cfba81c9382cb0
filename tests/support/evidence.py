"""A ledger with a little of everything in it, and the means to tamper with a copy as its administrator could."""

import random
from contextlib import closing
from datetime import datetime

from click.testing import CliRunner

from adapters.cli import cli
from adapters.evidence.keys import create_ledger, rotate
from adapters.evidence.signing import sign_now
from adapters.ledger import guards
from adapters.ledger.connecting import connect
from domain.layout import SectionLayout
from domain.messages.codec import parse
from domain.times import micros
from tests.support.ledgers import record
from tests.support.script import layout, messages

WEST, NORTH = layout("single-line"), layout("pilot-working")
BEYOND = {"id": "cedar-dunn", "rulebooks": ["VIC"], "ends": ["CEDAR", "DUNN"]}
BEYOND["lines"] = [{"id": f"{way}-main", "normal_direction": way} for way in ("down", "up")]
RAILWAY = WEST.model_copy(update={"sections": (*WEST.sections, *NORTH.sections, SectionLayout.model_validate(BEYOND))})
SECTION = WEST.sections[0].id

STEPS = [
    *(f"track.{act} track=T{number}" for act in ("occupied", "cleared", "cleared") for number in (1, 2, 5, 6)),
    *(
        f"{act} signal={name}"
        for act in ("signal.cleared", "?signal.cleared", "signal.replaced")
        for name in ("WG15", "TA32")
    ),
    "heartbeat",
    "duty.started by=control-1 role=train_controller",
    "duty.started by=sig-cedar role=signaller location=CEDAR",  # shared by the two other sections
    "track.occupied track=D1 train=NORTH-1",
    "track.cleared track=D1 train=NORTH-1",
]
WORKING = """
    duty.started by=sig-alder role=signaller location=ALDER
    slw.instituted section=alder-cedar blocked_line=down-main by=sig-alder location=ALDER pilot=pilot-1 signals=[]
    form.issued section=alder-cedar form=2414 location=ALDER to=sig-alder by=pilot-1
    form.signed section=alder-cedar form=2414 location=ALDER by=sig-alder
    slw.ended section=alder-cedar by=sig-alder
    register.noted location=ALDER by=sig-alder text=afterwards
"""


def traffic(chance, count):
    script = "\n".join(f"+{chance.choice([1, 2, 5, 9])} {chance.choice(STEPS)}" for _ in range(count))
    return messages(RAILWAY, script)


def time_of(data):
    return micros(parse(data).time)


def eventful(db, count=240, seed=1):
    """Late reports, corrections, refusals, a signed form, a revised layout and a change of key."""
    chance = random.Random(seed)
    data = traffic(chance, count)
    late = chance.sample([each for each in data if "request" not in each], count // 12)
    prompt = [each for each in data if each not in late]
    strikes = [
        {"id": f"c{number}", "type": "entry.struck", "time": data[-1]["time"], "by": "sig", "reason": "typo"}
        | {"strikes": each["id"]}
        for number, each in enumerate(chance.sample(data, count // 12))
    ]
    ledger = create_ledger(db, RAILWAY)
    half = len(prompt) // 2
    for some in (messages(RAILWAY, "normal", datetime(2026, 3, 2, 5), "rest"), prompt[:half]):
        record(ledger, some)
        sign_now(ledger)
    rotate(ledger, "account:admin")
    ledger.revise(RAILWAY.model_copy(update={"reaction_s": 7}), time_of(prompt[half]))
    for some in (prompt[half:], late, strikes, messages(RAILWAY, WORKING, datetime(2026, 3, 2, 8), "w")):
        record(ledger, some)
        sign_now(ledger)
    return ledger


def tamper(db, change):
    """Lifts the triggers, calls `change` with a way to run SQL, and puts them back."""
    with closing(connect(db)) as store, store.session() as session:
        session.lock("SELECT 1")
        for table in guards.APPEND_ONLY:
            for trigger in [f"append_only ON {table}"] if store.dialect == "postgres" else ["no_update", "no_delete"]:
                session.rows(f"DROP TRIGGER {table}_{trigger}")
        result = change(session.rows)
        guards.make_guards(session)
        session.commit()
    return result


def run(*words, status=0):
    """A command's output, both streams."""
    result = CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output
