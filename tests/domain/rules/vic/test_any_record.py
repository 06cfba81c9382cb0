"""Whatever is recorded, in whatever order, the rules neither crash, nor grow, nor depend on more than saved state."""

import random
from datetime import datetime

import pytest

from domain.errors import BadInput
from domain.forms import signed_content
from domain.messages import TYPES, records
from domain.messages.codec import parse
from domain.railway import Railways
from domain.section import Section
from domain.state import State
from domain.times import micros
from projections.working import working_of
from safeworking.message_help import fields_of
from tests.domain.rules.vic import scripts
from tests.domain.rules.vic.scripts import AUTOMATIC, BLOCK, NO_SIGNALS, TWO_BOXES, arrives, enters, under, variant
from tests.domain.rules.vic.test_duties import IN_FULL
from tests.domain.rules.vic.test_relief import READY, relief
from tests.support import script

TAGS = [
    tag for tag, model in TYPES.items() if model.is_read_under(frozenset({"VIC"})) and model not in records.GROUP.types
]
PEOPLE = ["sig-alder", "sig-birch", "sig-cedar", "oic-cedar", "pilot-1", "pilot-2", "controller-1"]
REDRAWN = variant(('["BIRCH"]', '["BEECH"]'), ('"CEDAR"]', '"DUNE"]'), ('id = "up-main"', 'id = "up-fast"'))
SHORTER = variant(('["BIRCH"]', "[]"), ('"CEDAR"]', '"BIRCH"]'))


def any_act(random, plan):
    names = {"section": [plan.id], "line": list(plan.lines), "end": plan.ends, "location": plan.places}
    names |= {"train": ["9141", "8302", "R1"], "person": PEOPLE, None: ["W1"]}
    tag, data = random.choice(TAGS), {}
    for field in fields_of(tag):
        shape = field.shape
        values = names.get(shape.names) or [name for name, kind in plan.equipment.items() if kind == shape.names]
        values = {bool: [True, True, False], float: [0, 15, 400, 2000], int: [11, 12]}.get(shape.base, values)
        if (values := list(shape.words.values()) or values) and (field.required or random.random() < 0.8):
            data[field.name] = [random.choice(values)] if shape.many else random.choice(values)
    return {"type": tag, **data}


def nonsense(random, railways, text):
    """A real working, with random acts among its steps and after them. The layout is revised part of the way on."""
    real = script.messages(AUTOMATIC, text + "\nheartbeat" * 60)
    for number, step in enumerate(real):
        plan = railways.at(micros(datetime.fromisoformat(step["time"]))).plan("alder-cedar")
        extra = [any_act(random, plan) for _ in range(random.choice([0, 0, 1, 2]) if number > 20 else 0)]
        for count, data in enumerate([step, *extra]):
            try:
                yield railways.place(parse({**data, "id": f"{number}.{count}", "time": step["time"]}))
            except BadInput:
                continue


@pytest.mark.parametrize(
    ("seed", "layout"),
    list(enumerate([AUTOMATIC, BLOCK, NO_SIGNALS, TWO_BOXES, under("VIC", "ARC", "RVD")])),
    ids=["automatic", "block", "no signals", "two boxes", "three rulebooks"],
)
def test_nonsense_is_judged_without_a_crash_and_the_same_from_any_snapshot(layout, seed):
    chance = random.Random(seed)
    start = Railways(layout).place(parse(script.messages(layout, "heartbeat")[0])).at
    revisions = [(start + chance.randrange(400, 2000) * 10**6, chance.choice([REDRAWN, SHORTER, BLOCK]))]
    railways = Railways(layout, revisions if seed % 2 else [])
    plans = railways.plans_of("alder-cedar")
    section, restored = Section(plans), Section(plans)
    for message, at, route in nonsense(chance, railways, chance.choice([IN_FULL, relief() + READY])):
        section.advance(at)
        restored.advance(at)
        before = section.state.to_bytes()
        section.refusals(message, at)
        signed_content(section, message)
        if chance.random() < 0.1:
            working_of(section, at)
        assert section.state.to_bytes() == before
        assert section.take_findings() == restored.take_findings()
        restored = Section(plans, State.from_bytes(before))
        for each in (section, restored) if route.sections else ():
            each.fold(message, at)
        assert section.take_findings() == restored.take_findings()


def test_the_state_does_not_grow_with_the_length_of_a_working():
    def size(rounds):
        text = scripts.SET_UP
        for n in range(1000, 1000 + rounds):
            text += f"\nentry.permitted location=ALDER train=U{n} by=sig-alder\ndriver.warned train=W{n}"
            text += enters(f"A{n}", "ALDER") + arrives(f"A{n}", "CEDAR")
            text += f"\npilot.relieved pilot=p{n} by=oic-cedar" + scripts.form(2414, "CEDAR", to=f"s{n}")
        return len(scripts.section_after(text).state.to_bytes())

    assert size(130) < size(70) * 1.02
