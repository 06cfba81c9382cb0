"""A made-up railway of any size: a chain of sections under each of the rulebooks in turn."""

import random
from collections.abc import Iterator
from typing import Any

from domain.layout import Layout

Table = dict[str, Any]


def generated(sections: int, seed: int) -> Layout:
    chance = random.Random(seed)
    kinds = (_single_line, _bi_directional, _pilot_worked, _controller_worked)
    made = []
    for number in range(1, sections + 1):
        ends = [f"BOX{number:03}", f"BOX{number + 1:03}"]
        section = {"id": f"s{number:03}", "ends": ends}
        made.append(section | kinds[(number - 1) % len(kinds)](f"S{number}", ends, chance.randint(4, 8)))
    return Layout.model_validate({"network": "Generated line", "timezone": "Australia/Sydney", "sections": made})


def _signals(name: str, tracks: list[str], direction: str, **entry: Any) -> list[Table]:
    """An entry signal, and an automatic signal half way."""
    met, half = tracks if direction == "down" else tracks[::-1], len(tracks) // 2
    first = {"id": f"{name}E", "kind": "entry", "direction": direction, "block": met[:half], "overlap": [met[half]]}
    return [first | entry, {"id": f"{name}A", "kind": "automatic", "direction": direction, "block": met[half:]}]


def _staffs(name: str, ends: list[str], signals: list[Table]) -> list[Table]:
    entries = sorted((s for s in signals if s["kind"] == "entry"), key=lambda signal: signal["direction"])
    return [{"id": f"{name}H{n}", "location": ends[n], "signal": signal["id"]} for n, signal in enumerate(entries)]


def _single_line(name: str, ends: list[str], length: int) -> Table:
    tracks = [f"{name}T{number}" for number in range(1, length + 1)]
    signals = [
        signal
        for way, letter in (("down", "D"), ("up", "U"))
        for signal in _signals(
            f"{name}{letter}", tracks, way, points={f"{name}P{letter}": "normal"}, block_control=f"{name}BC{letter}"
        )
    ]
    line = {"id": "main", "tracks": tracks, "signals": signals, "staffs": _staffs(name, ends, signals)}
    siding = {"releasing_switches": [f"{name}RS"], "traps": [f"{name}TRAP"], "points": [f"{name}GF"]}
    return {"rulebooks": ["RVD", "SLS"], "lines": [line | siding | {"crossing_controls": [f"{name}LXD"]}]}


def _double_line(name: str, length: int) -> Iterator[Table]:
    for way, letter in (("down", "D"), ("up", "U")):
        tracks = [f"{name}{letter}T{number}" for number in range(1, length + 1)]
        signals = _signals(f"{name}{letter}", tracks, way)
        yield {"id": f"{way}-main", "normal_direction": way, "tracks": tracks, "signals": signals}


def _bi_directional(name: str, ends: list[str], length: int) -> Table:
    lines = list(_double_line(name, length))
    for line, other, letter in zip(lines, reversed(lines), "DU", strict=True):
        entry, automatic = _signals(f"{name}{letter}R", line["tracks"], other["normal_direction"])
        line["signals"] += [entry, automatic | {"paired": other["signals"][1]["id"]}]
        line["staffs"] = _staffs(f"{name}{letter}", ends, line["signals"])
    return {"rulebooks": ["RVD", "BID"], "releases": [f"{name}{key}" for key in "XYZ"], "lines": lines}


def _worked(book: str, name: str, length: int) -> Table:
    lines = [line | {"facing_points": [{"id": f"{name}F{n}"}]} for n, line in enumerate(_double_line(name, length))]
    crossings = [{"id": f"{name}LX", "kind": "booms"}]
    return {"rulebooks": [book], "intermediate": [f"{name}MID"], "crossings": crossings, "lines": lines}


def _pilot_worked(name: str, ends: list[str], length: int) -> Table:
    return _worked("VIC", name, length)


def _controller_worked(name: str, ends: list[str], length: int) -> Table:
    return _worked("ARC", name, length)
