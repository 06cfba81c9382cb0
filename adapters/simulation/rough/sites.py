"""The sections that the world runs over: where things really are, and the layout that describes them."""

import random
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

from domain.layout import Direction, Layout, SectionLayout

Table = dict[str, Any]
Form = Literal["single", "double", "paper"]

TIMEZONE = "Australia/Sydney"
REACTION_S, SKEW_S = 5, 1
WAYS: tuple[Direction, Direction] = ("down", "up")
SHORTEST_TRACK_M, LONGEST_TRACK_M = 600, 1500


class Siding(NamedTuple):
    track: int
    points: str
    release: str
    trap: str


@dataclass(frozen=True)
class Site:
    form: Form
    section: SectionLayout
    # Metres from the first end. A paper line has stretches too, though nothing detects a train on them.
    joints: tuple[float, ...]
    # The track beside the box between the ends.
    middle: int | None
    siding: Siding | None

    @property
    def tracks(self) -> int:
        return len(self.joints) - 1

    def nth(self, way: Direction, count: int) -> int:
        """The track that a train heading this way reaches after so many others."""
        return count if way == "down" else self.tracks - 1 - count

    def start_of(self, way: Direction) -> str:
        return self.section.places[0 if way == "down" else -1]

    def end_of(self, way: Direction) -> str:
        return self.section.places[-1 if way == "down" else 0]


def layout_of(sites: Iterable[Site]) -> Layout:
    sections = tuple(site.section for site in sites)
    return Layout(network="Rough railway", timezone=TIMEZONE, reaction_s=REACTION_S, skew_s=SKEW_S, sections=sections)


def made_up(name: str, form: Form, chance: random.Random) -> Site:
    count = chance.randint(4, 8)
    joints = tuple(accumulate((chance.uniform(SHORTEST_TRACK_M, LONGEST_TRACK_M) for _ in range(count)), initial=0.0))
    section: Table = {"id": name.lower(), "ends": [f"{name}-WEST", f"{name}-EAST"]}
    middle = siding = None
    if form == "double":
        section |= _double_line(name, count, chance)
    else:
        middle = chance.randint(1, count - 2)
        siding = Siding(chance.randint(1, count - 2), f"{name}-GF", f"{name}-RS", f"{name}-TRAP")
        section["intermediate"] = [f"{name}-MID"]
        if form == "single":
            section |= _single_line(name, count, siding, chance)
        else:
            section |= {"rulebooks": chance.choice([["RVD"], ["RVD", "SLS"]]), "lines": [{"id": "main"}]}
    return Site(form, SectionLayout.model_validate(section), joints, middle, siding)


def _signals(name: str, tracks: list[str], way: Direction, automatics: int, chance: random.Random) -> list[Table]:
    """An entry signal and its automatic signals, each with an overlap of one track."""
    met = tracks if way == "down" else tracks[::-1]
    cuts = [0, *sorted(chance.sample(range(1, len(met) - 1), automatics)), len(met)]
    return [
        {
            "id": f"{name}-{way}-{f'auto{number}' if number else 'entry'}",
            "kind": "automatic" if number else "entry",
            "direction": way,
            "block": met[start:end],
            "overlap": met[end : end + 1],
        }
        for number, (start, end) in enumerate(pairwise(cuts))
    ]


def _shunt(name: str, way: Direction) -> Table:
    return {"id": f"{name}-{way}-shunt", "kind": "shunt", "direction": way}


def _staffs(name: str, line: str) -> list[Table]:
    return [
        {"id": f"{line}-half-{end.lower()}", "location": f"{name}-{end}", "signal": f"{line}-{way}-entry"}
        for end, way in zip(("WEST", "EAST"), WAYS, strict=True)
    ]


def _single_line(name: str, count: int, siding: Siding, chance: random.Random) -> Table:
    tracks = [f"{name}-T{number}" for number in range(1, count + 1)]
    automatics = chance.choice([0, 1, 1, 2])
    signals = []
    for way in WAYS:
        entry, *others = _signals(name, tracks, way, automatics, chance)
        signals += [entry | {"block_control": f"{name}-{way}-BC"}, *others]
    signals += [_shunt(name, way) for way in chance.sample(WAYS, chance.randint(1, 2))]
    line = {"id": "main", "tracks": tracks, "signals": signals, "staffs": _staffs(name, name)}
    line |= {"points": [siding.points], "releasing_switches": [siding.release], "traps": [siding.trap]}
    says_where: Table = {"sidings": {tracks[siding.track]: [siding.points, siding.release]}}
    return {"rulebooks": ["RVD", "SLS"], "lines": [line | says_where if chance.random() < 0.5 else line]}


def _double_line(name: str, count: int, chance: random.Random) -> Table:
    lines, automatics = [], chance.randint(1, 2)
    for (normal, reverse), own, other in ((WAYS, "D", "U"), (WAYS[::-1], "U", "D")):
        line = f"{name}{own}"
        tracks = [f"{line}-T{number}" for number in range(1, count + 1)]
        entry, *rest = _signals(line, tracks, reverse, automatics, chance)
        paired = [signal | {"paired": signal["id"].replace(line, f"{name}{other}", 1)} for signal in rest]
        signals = [*_signals(line, tracks, normal, automatics, chance), entry, *paired, _shunt(line, reverse)]
        parts = {"tracks": tracks, "signals": signals, "staffs": _staffs(name, line)}
        lines.append({"id": f"{normal}-main", "normal_direction": normal, **parts})
    return {"rulebooks": ["RVD", "BID"], "releases": [f"{name}-{key}" for key in "XY"], "lines": lines}
