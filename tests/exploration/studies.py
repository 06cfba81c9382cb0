"""What each search covers. Anything that a study does not turn on stays as it is at the start."""

from pathlib import Path
from typing import NamedTuple

from tests.exploration.faults import bob, flicker, lost_feed, lost_train
from tests.exploration.portions import dividing, proving_clear, relieving, sending_for_the_portion
from tests.exploration.set_backs import drawing_back, setting_back
from tests.exploration.sidings import sidings
from tests.exploration.worksites import worksite
from tests.support.script import LAYOUTS


class Study(NamedTuple):
    name: str
    layout: Path
    lines: tuple = ()  # those that trains may use, if not all
    trains: int = 2
    one_number: bool = False  # every train goes by the same number
    unregistered: bool = False  # a train may run with no entry in the register, so that only detection shows it
    also: tuple = ()  # each gives more moves
    telemetry: bool = True
    may_fail: tuple = ()  # one of these track circuits may fail, once, and recover
    lost_tail: bool = False  # a train may reach the far end incomplete
    passing: str = ""  # the kind of signal that may be passed at stop on authority: "entry" or "shunt"
    staffs: bool = False
    keys: int = 0
    blocked: str = "down-main"
    instituted_at: str = "CEDAR"
    box: str = "open"  # the box between the ends: "open", "closed", or "opens and closes"
    slow_signing: bool = False  # other acts may come between a form's delivery and its signature
    sleeves: bool = False  # they go on and come off at any time
    new_pilot: bool = False
    vehicles: bool = False
    minutes: int = 1  # between moves; with more, the rules remember fewer of them
    confirm_every: int = 200  # of the moves that lead to a state already seen, one in this many is checked


SINGLE, BOTH_WAYS, PILOT, CONTROLLER = (
    LAYOUTS / f"{name}.toml" for name in ("single-line", "bi-directional", "pilot-working", "controller-working")
)
SHORT, SHUNT, PAPER = (Path(__file__).parent / f"layouts/{name}-line.toml" for name in ("short", "shunt", "paper"))
DOWN, UP = ("down-main",), ("up-main",)
PORTIONS = (dividing, sending_for_the_portion, proving_clear)

# `make test`.
QUICK = (
    Study("single-line", SINGLE, passing="entry", staffs=True),
    Study("bi-directional-down", BOTH_WAYS, DOWN, passing="entry", keys=1),
    Study("pilot-closed-box", PILOT, box="closed"),
    Study("controller", CONTROLLER),
    Study("three-trains", SHORT, trains=3, passing="entry"),
    Study("shunt-signals", SHUNT, passing="shunt"),
    Study("paper-line", PAPER, trains=3, also=(sidings, setting_back)),
    Study("paper-worksite", PAPER, also=(worksite, sidings)),
    Study("paper-portions", PAPER, also=(*PORTIONS, relieving, setting_back)),
    Study("set-backs", SHORT, unregistered=True, also=(setting_back,)),
    Study("lost-train", SHORT, unregistered=True, also=(lost_train, proving_clear)),
)
# `.ci/run` adds these.
FULLER = (
    Study("single-line-failed-track", SINGLE, passing="entry", may_fail=("T1", "T2", "T3"), also=(proving_clear,)),
    Study("bi-directional-up", BOTH_WAYS, UP, passing="entry", staffs=True, keys=1),
    Study("bi-directional-both-lines", BOTH_WAYS, keys=1),
    Study("pilot-open-box", PILOT),
    Study("controller-passing", CONTROLLER, passing="entry"),
    Study("three-trains-pilot", PILOT, UP, trains=3),
    Study("worksite", SHORT, also=(worksite,)),
    Study("portion-and-set-backs", SHORT, also=(dividing, proving_clear, setting_back)),
    Study("failed-train", SHORT, passing="entry", also=(relieving, drawing_back)),
    Study("paper-portions-three-trains", PAPER, trains=3, also=(*PORTIONS, relieving, setting_back)),
    Study("one-number", SHORT, passing="entry", one_number=True, also=(setting_back,)),
    Study("paper-one-number", PAPER, trains=3, one_number=True, also=(sidings, setting_back)),
    Study("bob", SHORT, unregistered=True, also=(bob,)),
    Study("flicker", SHORT, unregistered=True, also=(flicker, proving_clear)),
    Study("lost-feed", SHORT, unregistered=True, also=(lost_feed, proving_clear)),
)
# `make explore` adds these.
LONG = (
    Study("single-line-far-failure", SINGLE, passing="entry", may_fail=("T4", "T5", "T6"), also=(proving_clear,)),
    Study("bi-directional-failed-track", BOTH_WAYS, UP, passing="entry", may_fail=("U1", "U4"), also=(proving_clear,)),
    Study("pilot-box-opens-and-closes", PILOT, box="opens and closes"),
    Study("pilot-slow-signing", PILOT, box="closed", slow_signing=True),
    Study("pilot-sleeves", PILOT, UP, box="closed", sleeves=True),
    Study("pilot-changed", PILOT, box="closed", new_pilot=True),
    Study("pilot-up-line-blocked", PILOT, box="closed", blocked="up-main"),
    Study("pilot-on-paper", PILOT, box="closed", telemetry=False, lost_tail=True),
    Study("controller-up-line-blocked", CONTROLLER, blocked="up-main", vehicles=True),
    Study("controller-on-paper", CONTROLLER, telemetry=False, lost_tail=True),
    Study("three-trains-controller", CONTROLLER, trains=3),
    Study("worksite-passing", SHORT, passing="entry", also=(worksite,)),
    Study("set-backs-passing", SHORT, passing="entry", also=(setting_back,)),
    Study("bob-passing", SHORT, passing="entry", unregistered=True, also=(bob,)),
    Study("flicker-passing", SHORT, passing="entry", also=(flicker, proving_clear)),
    Study("lost-train-passing", SHORT, passing="entry", also=(lost_train, proving_clear)),
    Study("lost-feed-passing", SHORT, passing="entry", also=(lost_feed, proving_clear)),
    Study("single-line-lost-train", SINGLE, also=(lost_train, proving_clear)),
    Study("portions", SHORT, passing="entry", also=(*PORTIONS, drawing_back), minutes=3),
    Study("controller-failed-track", CONTROLLER, UP, may_fail=("U1",), also=(proving_clear,)),
)
STUDIES = {study.name: study for study in (*QUICK, *FULLER, *LONG)}
