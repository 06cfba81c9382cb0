"""Finds where a layout contradicts itself. Design rules, which a consistent layout can break, are in the rulebooks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from zoneinfo import ZoneInfo, available_timezones

from domain.errors import Problem, unknown_name
from domain.layout import Layout, Line, SectionLayout, Signal
from domain.plan import Kind, equipment_of
from domain.rules.rulebook import Rulebook
from domain.rules.shelf import shelf

SHAREABLE = ("points", "control")


def contradictions(layout: Layout) -> Iterator[Problem]:
    """Each problem's field is its path in the file, such as `sections[0].lines[1].signals[2].block`."""
    try:
        ZoneInfo(layout.timezone)
    except (KeyError, ValueError, OSError):
        yield Problem(unknown_name("time zone", layout.timezone, available_timezones()), "timezone")
    yield from _repeats((section.id for section in layout.sections), "sections")
    yield from _repeats((box.location for box in layout.boxes), "boxes")
    kinds: dict[str, Kind] = {}
    for number, section in enumerate(layout.sections):
        places_written = _where_ids_stand(section)
        for kind, name in equipment_of(section):
            written = places_written.get((kind, name), [])
            where = written.pop(0) if written else ""
            if name in kinds and (kinds[name] != kind or kind not in SHAREABLE):
                text = f"{name!r} is the id of a {kinds[name]} already. Give each piece of equipment its own id."
                yield Problem(text, f"sections[{number}]{where}")
            kinds.setdefault(name, kind)
    yield from _second_spellings(layout)
    for number, section in enumerate(layout.sections):
        yield from _section(section, f"sections[{number}]", kinds)
    places = {place for section in layout.sections for place in section.places}
    stations = any(section.ends is None for section in layout.sections)
    for number, box in enumerate(layout.boxes):
        if box.location not in places and not (stations and box.approach):
            yield Problem(unknown_name("location", box.location, places), f"boxes[{number}].location")
        yield from _missing("track", box.approach, kinds, f"boxes[{number}].approach")


def _second_spellings(layout: Layout) -> Iterator[Problem]:
    """Points and controls exist by being named, so a slip of letter case would make a second set that never reports."""
    spelt: dict[str, str] = {}
    for number, section in enumerate(layout.sections):
        for kind, name in dict.fromkeys(equipment_of(section)):
            if kind in SHAREABLE and (first := spelt.setdefault(name.casefold(), name)) != name:
                text = f"{name!r} and {first!r} differ only in letter case. Spell them alike, or tell them apart."
                yield Problem(text, f"sections[{number}]")


def _where_ids_stand(section: SectionLayout) -> dict[tuple[Kind, str], list[str]]:
    """The paths at which a section lists its tracks, signals and staffs, in order."""
    found: dict[tuple[Kind, str], list[str]] = {}
    for number, line in enumerate(section.lines):
        ids: dict[Kind, Iterable[str]] = {
            "track": line.tracks,
            "signal": (signal.id for signal in line.signals),
            "staff": (staff.id for staff in line.staffs),
        }
        for kind, names in ids.items():
            for index, name in enumerate(names):
                found.setdefault((kind, name), []).append(f".lines[{number}].{kind}s[{index}]")
    return found


def _books_of(section: SectionLayout) -> list[Rulebook]:
    books = shelf().books
    return [books[name] for name in sorted(books.keys() & section.rulebooks)]


def _section(section: SectionLayout, path: str, kinds: dict[str, Kind]) -> Iterator[Problem]:
    if section.id[0] in "*@":
        yield Problem("an id that starts with * or @ is kept for the ledger's own use. Choose another.", f"{path}.id")
    yield from _repeats(section.places, f"{path}.ends")
    yield from _repeats((line.id for line in section.lines), f"{path}.lines")
    for number, name in enumerate(section.rulebooks):
        if name not in (known := shelf().nameable):
            text = f"{unknown_name('rulebook', name, known)} If it is your railway's own, install its package."
            yield Problem(text, f"{path}.rulebooks[{number}]")
    if section.ends is None and (books := [book.name for book in _books_of(section) if book.needs_ends]):
        yield Problem(f"{books[0]} applies to a line between two ends. Name them in `ends`.", f"{path}.rulebooks")
    for book in _books_of(section):
        if book.method and len(section.lines) < 2:
            yield Problem(f"{book.name} works one line while another is blocked. List both lines.", f"{path}.lines")
    for number, line in enumerate(section.lines):
        yield from _line(section, line, f"{path}.lines[{number}]", kinds)


def _line(section: SectionLayout, line: Line, path: str, kinds: dict[str, Kind]) -> Iterator[Problem]:
    books = [book.name for book in _books_of(section) if book.needs_directions]
    if books and line.normal_direction is None:
        yield Problem(f'{books[0]} needs each line\'s `normal_direction`: "down" or "up".', path)
    for track in line.diverges:
        if track not in line.tracks:
            yield Problem(unknown_name(f"track of line {line.id}", track, line.tracks), f"{path}.diverges")
    for track, names in line.sidings.items():
        if track not in line.tracks:
            yield Problem(unknown_name(f"track of line {line.id}", track, line.tracks), f"{path}.sidings")
        for name in names:
            if name not in (known := (*line.points, *line.releasing_switches)):
                yield Problem(unknown_name(f"points or releasing switch of {line.id}", name, known), f"{path}.sidings")
    for number, signal in enumerate(line.signals):
        here = f"{path}.signals[{number}]"
        if section.ends and signal.direction is None:
            yield Problem(f'signal {signal.id} needs a `direction`: "down" or "up".', here)
        if not section.ends and signal.direction is not None:
            text = f"signal {signal.id} has a direction, but its section has no `ends`. Give both or neither."
            yield Problem(text, f"{here}.direction")
        yield from _missing("track", signal.block, kinds, f"{here}.block")
        yield from _missing("track", signal.overlap, kinds, f"{here}.overlap")
        yield from _repeats((*signal.block, *signal.overlap), f"{here}.block")
        yield from _missing("signal", signal.conflicts, kinds, f"{here}.conflicts")
        yield from _missing("signal", [signal.paired] if signal.paired else [], kinds, f"{here}.paired")
        if _faces_away(line, signal):
            text = (
                f"signal {signal.id} lets {signal.direction} trains in, but its block lies at the far end of the line. "
                "Check its `direction`, and that `tracks` are listed as a down train meets them."
            )
            yield Problem(text, f"{here}.block")
        if signal.id in signal.conflicts:
            yield Problem(f"signal {signal.id} cannot conflict with itself. Remove it.", f"{here}.conflicts")
    if len(line.staffs) not in (0, 2) or len({staff.location for staff in line.staffs}) != len(line.staffs):
        yield Problem("a line has two half pilot staffs, one at each end, or none.", f"{path}.staffs")
    for number, staff in enumerate(line.staffs):
        if staff.location not in (ends := section.ends or ()):
            text = unknown_name(f"end of {section.id} called", staff.location, ends)
            yield Problem(text, f"{path}.staffs[{number}].location")
        yield from _missing("signal", [staff.signal], kinds, f"{path}.staffs[{number}].signal")


def _faces_away(line: Line, signal: Signal) -> bool:
    """Whether an entry signal's block holds the line's last track and none of its first half."""
    if signal.kind != "entry" or signal.direction is None or len(line.tracks) < 2:
        return False
    tracks = line.tracks_towards(signal.direction)
    return tracks[-1] in signal.block and not set(signal.block) & set(tracks[: len(tracks) // 2])


def _missing(kind: Kind, names: Iterable[str], kinds: dict[str, Kind], path: str) -> Iterator[Problem]:
    for name in names:
        if kinds.get(name) != kind:
            yield Problem(unknown_name(kind, name, (known for known in kinds if kinds[known] == kind)), path)


def _repeats(names: Iterable[str], path: str) -> Iterator[Problem]:
    for name, count in Counter(names).items():
        if count > 1:
            yield Problem(f"{name!r} is listed {count} times. List it once.", path)
