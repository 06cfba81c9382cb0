"""A plain single line, with and without telemetry, and the movements that its tests share."""

from tests.support.marked import changed
from tests.support.script import judged, layout, messages

LINE = layout("""
network = "Branch"
timezone = "Australia/Sydney"
[[sections]]
id = "ash-bay"
rulebooks = ["RVD", "SLS"]
ends = ["ASH", "BAY"]
intermediate = ["MID"]
[[sections.lines]]
id = "main"
tracks = ["T1", "T2", "T3", "T4", "T5"]
points = ["GF"]
staffs = [{ id = "SA", location = "ASH", signal = "A1" }, { id = "SB", location = "BAY", signal = "B2" }]
signals = [
  { id = "A1", kind = "entry", direction = "down", block = ["T1", "T2"] },
  { id = "A5", kind = "shunt", direction = "down" },
  { id = "B2", kind = "entry", direction = "up", block = ["T5", "T4"] },
]
""")
PAPER = changed(LINE, line={"tracks": (), "signals": (), "staffs": (), "points": ()})

ON_DUTY = "duty.started by=sig role=signaller location=ASH"
DOWN, UP = "train.entered line=main location=ASH train=", "train.entered line=main location=BAY train="


def tracks(moves):
    """`+2 -1` is T2 occupied and then T1 cleared. `+2/0.4` comes 0.4 s after the step before."""
    steps = []
    for move in moves.split():
        name, _, gap = move[1:].partition("/")
        steps.append(f"+{gap or 20} track.{'occupied' if move[0] == '+' else 'cleared'} track=T{name}")
    return "\n".join(steps)


def arrives(train, place="BAY", complete="true"):
    return f"train.arrived location={place} train={train} complete={complete}"


SIGNALLED = f"normal\nsignal.cleared signal=A1\n{tracks('+1')}\n+1 signal.replaced signal=A1"
TO_T3 = f"{SIGNALLED}\n{tracks('+2 -1 +3 -2')}"
RECORDED_TO_T3 = f"{SIGNALLED}\n{DOWN}1\n{tracks('+2 -1 +3 -2')}"
OUT = tracks("+4 -3 +5 -4 -5")
LOST = f"{TO_T3}\n{tracks('-3')} => XCK-6~"
AGAINST = "passing.authorised signal=B2 train=2"


def section_after(text, railway=LINE):
    return judged(railway, messages(railway, text)).sections["ash-bay"]
