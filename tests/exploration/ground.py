"""The physical railway: where the trains really are, and what must never happen to them.

It reads a layout file for itself and imports nothing from the product, so that it cannot share a mistake with a rule.
"""

from itertools import combinations
from typing import NamedTuple

TRAINS = ("701", "702", "703")
NONE = frozenset()


class Train(NamedTuple):
    name: str
    line: str
    heading: str
    step: int  # how many tracks it has left behind
    # It has been reported at the place ahead: standing at a non-crossing location, or at the far end without its tail.
    reported: bool = False
    registered: bool = True  # or else only detection shows it
    backing: bool = False  # its last move was towards the end that it came from
    short: str = ""  # it has divided: "unnoticed", or "on purpose"
    assists: str | None = None  # the train that it was sent to, and has yet to couple to
    hauls: str | None = None  # the train that it has coupled to, or "a portion"
    excused: str = ""  # why it may be in work on track: "admitted" or "named"


class Portion(NamedTuple):
    name: str  # of the train that left it
    line: str
    heading: str
    track: str
    reported: bool


class World(NamedTuple):
    trains: frozenset = NONE
    proceed: frozenset = NONE  # signals
    failed: str | None = None  # a track circuit that shows occupied with no train on it
    has_failed: bool = False  # the study's one mishap has happened
    out: frozenset = NONE  # half staffs and keys out of their locks; sleeves that are on
    joined: bool = False
    papers: frozenset = NONE  # authorities in crews' hands, as (train, signal) or (train, start, limit)
    # Single line working: "normal", "instituted", "cancelled", then "over" until it is recorded as ended.
    stage: str = "normal"
    obstructed: str | None = None
    dividers: frozenset = NONE  # open boxes, or non-crossing locations, between the ends
    forms: frozenset = NONE  # (box, what has been done there)
    trespasser: str | None = None
    put_away: frozenset = NONE  # trains in the siding
    portion: Portion | None = None
    sent: tuple = ()  # a train that has yet to enter, the one that it is to assist, and "train" or "portion"
    ran_at_portion: bool = False
    work: str = ""  # "standing" or "suspended"
    admitted: frozenset = NONE  # work trains that have yet to enter
    blink: str | None = None  # a track circuit that shows wrong for a moment: a bob, or a flicker
    unseen: str | None = None  # a train that works no track circuit
    feed_lost: bool = False

    def with_train(self, train):
        return self._replace(trains=frozenset({train, *(other for other in self.trains if other.name != train.name)}))

    def without(self, train):
        """A train leaves the line, which ends any errand to it."""
        return self._replace(
            trains=self.trains - {train},
            sent=() if self.sent[1:] == (train.name, "train") else self.sent,
            unseen=None if self.unseen == train.name else self.unseen,
        )

    def outstanding(self):
        """The boxes that were handed a form 2414 and have not acknowledged its cancellation."""
        return [box for box, done in self.forms if done == "holds" and (box, "acknowledged") not in self.forms]


class Ground:
    def __init__(self, section):
        """`section` is one table of a layout file."""
        self.books = section["rulebooks"]
        self.ends, self.between = section["ends"], section.get("intermediate", [])
        # Where there are no track circuits, a train is on one of the stretches from each place to the next.
        bare = {"tracks": [f"beyond {place}" for place in (self.ends[0], *self.between)], "signals": []}
        self.lines = {line["id"]: bare | line for line in section["lines"]}
        self.signals = {s["id"]: s | {"line": name} for name, line in self.lines.items() for s in line["signals"]}
        self.is_on_paper = not any("tracks" in line for line in section["lines"])

    def start(self, heading):
        return self.ends[heading == "up"]

    def finish(self, heading):
        return self.ends[heading == "down"]

    def route(self, line, heading):
        tracks = self.lines[line]["tracks"]
        return tracks if heading == "down" else tracks[::-1]

    def under(self, train):
        return self.route(train.line, train.heading)[train.step]

    def occupied(self, world):
        """The track circuits that show occupied."""
        tracks = {self.under(train) for train in world.trains if train.name != world.unseen}
        return (tracks | {world.failed, world.portion and world.portion.track}) - {None} ^ ({world.blink} - {None})

    def facing(self, line, heading, *kinds):
        return [
            s for s in self.signals.values() if (s["line"], s["direction"]) == (line, heading) and s["kind"] in kinds
        ]

    def is_wrong(self, line, heading):
        return self.lines[line].get("normal_direction", heading) != heading

    def place_before(self, line, heading, step):
        """The box or location that a train passes on its way onto this track. They are spread evenly along the line."""
        count = len(self.lines[line]["tracks"])
        gap = step if heading == "down" else count - step
        spots = {(number * count) // (len(self.between) + 1): place for number, place in enumerate(self.between, 1)}
        return spots.get(gap)

    def signal_before(self, line, heading, step):
        track = self.route(line, heading)[step]
        return next((s["id"] for s in self.facing(line, heading, "automatic") if s["block"][0] == track), None)

    def is_unlisted(self, line, heading, step):
        """On a signalled line, a track that no listed signal protects has an automatic signal that is not listed."""
        protected = [track for s in self.facing(line, heading, "entry", "automatic") for track in s["block"]]
        return bool(protected) and self.route(line, heading)[step] not in protected

    def block(self, world, train):
        """Which block a train is in, counted from where it entered."""
        where = [(train.line, train.heading, step) for step in range(1, train.step + 1)]
        if self.facing(train.line, train.heading, "entry"):
            return sum(bool(self.signal_before(*each)) or self.is_unlisted(*each) for each in where)
        return sum(self.place_before(*each) in world.dividers for each in where)

    def has_blocks(self, line):
        return bool(self.lines[line]["signals"]) or not {"VIC", "ARC"}.isdisjoint(self.books)

    def danger(self, world):
        """The invariant that this state breaks, in words."""
        for one, other in combinations(sorted(world.trains, key=lambda train: (train.step, train.name)), 2):
            if one.line != other.line or one.assists == other.name or other.assists == one.name:
                continue
            if one.heading != other.heading or other.backing:
                return f"opposing trains are on {one.line}"
            if self.has_blocks(one.line) and self.block(world, one) == self.block(world, other):
                return f"two trains are in one block of {one.line}"
        if world.trespasser:
            return f"a train entered {world.trespasser} before it was given back"
        if world.ran_at_portion:
            return "a train was let on against a portion"
        if world.work == "standing" and not all(train.excused for train in world.trains):
            return "a train is in work on track, neither admitted nor named"
        return None
