"""What each search covers. Anything that a study does not turn on stays as it is at the start."""

from typing import NamedTuple


class Study(NamedTuple):
    name: str
    layout: str
    lines: tuple = ()  # those that trains may use, if not all
    telemetry: bool = True
    may_fail: tuple = ()  # one of these track circuits may fail, once, and recover
    lost_tail: bool = False  # a train may reach the far end incomplete
    passing: bool = False  # authorities to pass an entry signal at stop
    staffs: bool = False
    keys: int = 0
    blocked: str = "down-main"
    instituted_at: str = "CEDAR"
    box: str = "open"  # the box between the ends: "open", "closed", or "opens and closes"
    slow_signing: bool = False  # other acts may come between a form's delivery and its signature
    sleeves: bool = False  # they go on and come off at any time
    new_pilot: bool = False
    vehicles: bool = False
    confirm_every: int = 200  # of the moves that lead to a state already seen, one in this many is checked


SINGLE, BOTH_WAYS, PILOT, CONTROLLER = "single-line", "bi-directional", "pilot-working", "controller-working"
DOWN, UP = ("down-main",), ("up-main",)

# `make test`.
QUICK = (
    Study("single-line", SINGLE, passing=True, staffs=True),
    Study("bi-directional-down", BOTH_WAYS, DOWN, passing=True, keys=1),
    Study("pilot-closed-box", PILOT, box="closed"),
    Study("controller", CONTROLLER),
)
# `.ci/run` adds these.
FULLER = (
    Study("single-line-failed-track", SINGLE, passing=True, may_fail=("T1", "T2", "T3")),
    Study("bi-directional-up", BOTH_WAYS, UP, passing=True, staffs=True, keys=1),
    Study("bi-directional-both-lines", BOTH_WAYS, keys=1),
    Study("pilot-open-box", PILOT),
    Study("controller-passing", CONTROLLER, passing=True),
)
# `make explore` adds these.
LONG = (
    Study("single-line-far-failure", SINGLE, passing=True, may_fail=("T4", "T5", "T6")),
    Study("bi-directional-failed-track", BOTH_WAYS, UP, passing=True, may_fail=("U1", "U4")),
    Study("pilot-box-opens-and-closes", PILOT, box="opens and closes"),
    Study("pilot-slow-signing", PILOT, box="closed", slow_signing=True),
    Study("pilot-sleeves", PILOT, UP, box="closed", sleeves=True),
    Study("pilot-changed", PILOT, box="closed", new_pilot=True),
    Study("pilot-up-line-blocked", PILOT, box="closed", blocked="up-main"),
    Study("pilot-on-paper", PILOT, box="closed", telemetry=False, lost_tail=True),
    Study("controller-up-line-blocked", CONTROLLER, blocked="up-main", vehicles=True),
    Study("controller-on-paper", CONTROLLER, telemetry=False, lost_tail=True),
    Study("controller-failed-track", CONTROLLER, UP, may_fail=("U1",)),
)
STUDIES = {study.name: study for study in (*QUICK, *FULLER, *LONG)}
