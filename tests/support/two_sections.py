"""Two sections that share the box at BIRCH. The overlap of EAST-1 lies in the west, which the east so hears of."""

from itertools import count

from tests.support.script import layout

LAYOUT = layout("""
network = "Two sections"
timezone = "Australia/Sydney"
reaction_s = 5

[[sections]]
id = "east"
rulebooks = ["RVD", "SLS"]
ends = ["ALDER", "BIRCH"]
[[sections.lines]]
id = "main"
tracks = ["E1", "E2"]
signals = [
  { id = "EAST-1", kind = "entry", direction = "down", block = ["E1", "E2"], overlap = ["W1"] },
  { id = "EAST-2", kind = "entry", direction = "up", block = ["E2", "E1"] },
]

[[sections]]
id = "west"
rulebooks = ["RVD", "SLS"]
ends = ["BIRCH", "WILLOW"]
[[sections.lines]]
id = "main"
tracks = ["W1", "W2"]
signals = [
  { id = "WEST-1", kind = "entry", direction = "down", block = ["W1", "W2"] },
  { id = "WEST-2", kind = "entry", direction = "up", block = ["W2", "W1"] },
]
""")

_ids = count(1)


def report(type, **fields):
    return {"id": f"r{next(_ids)}", "type": type, "time": "2026-03-02T06:00:00+11:00", **fields}


def request(type, **fields):
    return {"id": f"q{next(_ids)}", "type": type, "request": True, **fields}


def note(location="ALDER", text="Fog", **fields):
    return report("register.noted", location=location, text=text, **{"by": "sig-1", **fields})


def at_rest():
    tracks = [report("track.cleared", track=name) for name in ("E1", "E2", "W1", "W2")]
    return tracks + [report("signal.replaced", signal=name) for name in ("EAST-1", "EAST-2", "WEST-1", "WEST-2")]
