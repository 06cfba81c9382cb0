"""A ledger reads a rough record as an audit does, however it arrives."""

import random

import pytest

from adapters.ledger.ledger import Ledger
from adapters.simulation.rough.runs import Run
from adapters.simulation.rough.sites import layout_of
from tests.rough.scoring import START
from tests.support.ledgers import record, standing
from tests.support.script import judged


@pytest.mark.parametrize("number", range(2))
def test_two_writers_that_take_it_in_turns_find_what_an_audit_finds(db, number):
    run, chance = Run("mixed", 1, number, START), random.Random(number)
    entries = [*run.opening, *(entry for played in run.episodes(40) for entry in played.record.entries)]
    data, railway = sorted((entry.data for entry in entries), key=lambda each: each["time"]), layout_of([run.site])
    expected = judged(railway, data).findings()
    assert len({each.rule for each in expected}) > 3
    with Ledger.create(db, railway) as one, Ledger.open(db) as two:
        while data:
            size = chance.randint(1, 8)
            record(chance.choice([one, two]), data[:size])
            data = data[size:]
        assert standing(one) == expected
