"""Layouts and movements that the signalling tests share."""

from tests.support.script import layout

SINGLE = layout("single-line")
BOTH_WAYS = layout("bi-directional")

DOWN_TO_T4 = """
    signal.cleared signal=WG15
    track.occupied track=T1
    +1 signal.replaced signal=WG15
    track.occupied track=T2
    track.cleared track=T1
    track.occupied track=T3
    track.cleared track=T2
    track.occupied track=T4
"""
DOWN_OUT = """
    track.cleared track=T3
    track.occupied track=T5
    track.cleared track=T4
    track.occupied track=T6
    track.cleared track=T5
    track.cleared track=T6
"""

# Two sections that meet at BIRCH. A's exit signal there reads into B's first track, as does B's entry signal.
JOINED = layout("""
network = "Two sections"
timezone = "Australia/Sydney"
boxes = [{ location = "BIRCH", approach = ["A2", "B1"] }]

[[sections]]
id = "a"
rulebooks = ["RVD"]
ends = ["ALDER", "BIRCH"]
[[sections.lines]]
id = "main"
tracks = ["A1", "A2"]
signals = [
  { id = "AIN", kind = "entry", direction = "down", block = ["A1", "A2"], reaction_s = 10 },
  { id = "AOUT", kind = "exit", direction = "down", block = ["B1"] },
]

[[sections]]
id = "b"
rulebooks = ["RVD"]
ends = ["BIRCH", "CEDAR"]
[[sections.lines]]
id = "main"
tracks = ["B1", "B2", "B3"]
signals = [{ id = "BIN", kind = "entry", direction = "down", block = ["B1", "B2"] }]
""")

STATION = layout("""
network = "A station"
timezone = "Europe/London"
[[sections]]
id = "yard"
rulebooks = ["RVD"]
[[sections.lines]]
id = "all"
tracks = ["P1", "P2"]
signals = [{ id = "S1", kind = "entry", block = ["P1"] }, { id = "S2", kind = "automatic", block = ["P2"] }]
""")

PAPER = layout("""
network = "No telemetry"
timezone = "Australia/Sydney"
[[sections]]
id = "paper"
rulebooks = ["RVD", "BID"]
ends = ["ALDER", "BIRCH"]
[[sections.lines]]
id = "down-main"
normal_direction = "down"
[[sections.lines]]
id = "up-main"
normal_direction = "up"
""")
