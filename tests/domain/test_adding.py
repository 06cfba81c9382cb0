"""An added rulebook is refused unless it can change nothing for the sections that do not name it."""

import re
from dataclasses import dataclass
from typing import Literal

import pytest

from domain.rulebooks.built_in import BUILT_IN
from domain.rules.adding import BadRulebook, with_added
from domain.rules.shelf import Package
from domain.state import State
from projections.railway_state import obstruction
from projections.working import working_of
from safeworking.rulebook import (
    START_AND_END,
    Checklist,
    Group,
    InForce,
    Memory,
    Message,
    MethodOfWorking,
    Rule,
    Rulebook,
    RulebookAct,
    Stamp,
    operations,
    working,
)
from tests.support import script

PACKAGE = Package("own-rules", "2.0")
RULE = Rule("OWN-1", "gate", "1", "A made-up rule.")


class Declared(RulebookAct):
    type: Literal["own.declared"]
    said = "It was declared"


class Clashing(Declared):
    type: Literal["train.entered"]


class Untyped(RulebookAct):
    said = "It was declared"


class Wordless(RulebookAct):
    type: Literal["own.wordless"]


class Placeless(Message):
    type: Literal["own.placeless"]
    said = "It was declared"


@dataclass
class Kept:
    count: int = 0


@dataclass
class NoDefault:
    count: int


def book(name="OWN", check="OWN-1", **parts):
    made = Rulebook(name, **{"standard": "Own", "title": "Own rules", "rules": [RULE], **parts})
    made.gate(check, operations.TrainEntered)(lambda scene, message: ())
    return made


def acts(*models):
    return [Group("Own", models)]


def test_it_judges_last_and_only_where_it_is_named():
    shelf = with_added(BUILT_IN, book(messages=acts(Declared), memory=Memory("OWN", Kept)), PACKAGE)
    assert shelf.checks[-1].judge.rule == "OWN-1"
    assert shelf.readers[shelf.types["own.declared"]] == ("OWN",)
    assert shelf.added == {"OWN": PACKAGE}
    assert "OWN-1" not in shelf.under(frozenset({"RVD"})).rules
    assert "OWN-1" in shelf.under(frozenset({"OWN"})).rules
    assert "OWN-1" not in BUILT_IN.catalogue


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ("OWN", "names a str, and not a Rulebook"),
        (book("own"), "must be 2 to 12 capitals"),
        (book("VIC"), "another rulebook is called VIC"),
        (book(everywhere=True), "cannot use `everywhere`"),
        (book(rules=[RULE._replace(also=("RVD",))]), "or `also`"),
        (book(rules=[RULE._replace(id="OWN-1a")]), "Number them OWN-1"),
        (book(rules=[RULE, RULE]), "Number them OWN-1"),
        (book(rules=[RULE._replace(kind="must")]), "must be one of gate"),
        (book(check="VIC-4"), "a check for VIC-4"),
        (book(messages=acts(Clashing)), "another message has the type train.entered"),
        (book(messages=acts(Declared, Declared)), "another message has the type own.declared"),
        (book(messages=acts(Untyped)), "needs a type"),
        (book(messages=acts(Wordless)), "needs `said`"),
        (book(messages=acts(Placeless)), "must be a RulebookAct"),
        (book(memory=Memory("pilot", Kept)), "a key of its own"),
        (book(memory=Memory("trains", Kept)), "a key of its own"),
        (book(memory=Memory("OWN", Kept, always_stored=True)), "always_stored"),
        (book(memory=Memory("OWN", NoDefault)), "fields all have defaults"),
        (book(method=BUILT_IN.books["ARC"].method), "must give the rulebook's name"),
        (book(papers=BUILT_IN.books["ARC"].papers), "its papers use AMA"),
    ],
)
def test_a_fault_is_named_with_its_package(given, said):
    with pytest.raises(BadRulebook) as caught:
        with_added(BUILT_IN, given, PACKAGE)
    assert said in str(caught.value)
    assert "own-rules 2.0" in str(caught.value)


@dataclass
class Worked:
    instituted: Stamp | None = None


def test_it_can_have_a_method_of_working_that_shared_code_follows(monkeypatch):
    memory = Memory("OWN", Worked)

    class Method(MethodOfWorking):
        rulebook, role = "OWN", "train_controller"

        def in_force(self, scene):
            since = memory.of(scene).instituted
            return InForce(since, ("down-main",), "up-main") if since else None

        def checklist(self, scene, ask):
            since = memory.of(scene).instituted
            return since and Checklist(
                "OWN", "in force", "down-main", "up-main", since.at, "tc", None, None, [], [], [], [], [], [], ()
            )

    own = book(messages=[START_AND_END], memory=memory, method=Method())

    @own.effect(working.SlwInstituted)
    def institute(scene, message):
        memory.of(scene).instituted = scene.now if message.rulebook(scene.plan.rulebooks) == "OWN" else None

    monkeypatch.setattr("domain.chosen._shelf", with_added(BUILT_IN, own, PACKAGE))
    text = (script.LAYOUTS / "pilot-working.toml").read_text(encoding="utf-8")
    railway = script.layout(re.sub(r"rulebooks = .*", 'rulebooks = ["OWN"]', text))
    steps = "normal\n slw.instituted blocked_line=down-main by=tc\n track.occupied track=U1\n heartbeat"
    network = script.judged(railway, script.messages(railway, steps))
    (section,) = network.sections.values()
    assert [finding.rule for finding in network.findings()] == ["XCK-2"]
    assert obstruction(section) == (("down-main",), "up-main")
    assert working_of(section, network.horizon).rulebook == "OWN"
    assert State.from_bytes(section.state.to_bytes()).books["OWN"] == memory.of(section) != Worked()
