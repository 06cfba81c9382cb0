"""Drafts a station area's layout from its bit table and route table, and says what was assumed."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from adapters.importers.drafts.mapping_draft import toml_text
from adapters.importers.formats.describer.bits import BitTable
from adapters.importers.formats.table import Table, find_header, role_in, sheets_of
from adapters.importers.sources.problems import Log
from adapters.importers.sources.source import Source
from adapters.importers.values.fields import loose
from adapters.output.text import printable
from domain.errors import BadInput, Problem
from domain.words import counted
from safeworking.file_account import Account
from safeworking.typed.cells import as_id, as_text

_role = role_in({"route": "", "start": "from entry entrance signal entry_signal", "track": "tracks track_circuits"})


class Route(NamedTuple):
    name: str
    start: str
    tracks: list[str]


def _recognise(headings: Sequence[str]) -> list[str | None] | None:
    roles = [_role(heading) for heading in headings]
    return roles if "track" in roles and {"route", "start"} & set(roles) else None


def read_routes(path: str | Path) -> list[Route]:
    log, routes = Log(), []
    with Source(path) as source, ExitStack() as stack:
        tables = ((sheet, find_header(sheet.top(), _recognise)) for sheet in sheets_of(source, stack))
        if not (found := next(((sheet, header) for sheet, header in tables if header), None)):
            text = "a route table has a `track` column, and `route` or `start`. No row has those headings."
            raise BadInput(Problem(text, file=source.name))
        table = Table(found[0], found[1], _recognise, Account(source.name, "route table"), log)
        for row in table.rows():
            try:
                name, listed = (as_text(row.cells.get(role, ""), role) for role in ("route", "track"))
                if not re.sub(r"\s", " ", name + listed).isprintable():
                    raise BadInput("the row holds a NUL or another control character. Remove it.")
                marks = r"[,;|\n]" if re.search(r"[,;|\n]", listed) else r"\s"
                tracks = [track for part in re.split(marks, listed) if (track := part.strip("[]'\" \t"))]
                routes.append(Route(name, as_id(row.cells.get("start", ""), "start"), tracks))
            except BadInput as error:
                table.bad(row, error)
    if log.problems:
        raise log.refusal()
    return routes


def draft_layout(table: BitTable, routes: list[Route] | None, network: str, timezone: str) -> tuple[str, list[str]]:
    """The layout's text, and what was assumed, which it also holds as comments."""
    kinds = {bit.name: bit.kind or {"S": "signal", "T": "track"}.get(bit.name[0].upper()) for bit in table.bits}
    signals, tracks = ([name for name in kinds if kinds[name] == kind] for kind in ("signal", "track"))
    if not signals and not tracks:
        raise BadInput(Problem("no name starts with S or T, and no `type` says signal or track.", file=table.name))
    assumed = [
        f"The table gives {counted(len(signals), 'signal')} and {counted(len(tracks), 'track')}, and "
        f"{counted(len(kinds) - len(signals) - len(tracks), 'other bit')}, such as routes, which are left out.",
        *(
            ["A name that starts with S is a signal, and with T a track."]
            if any(not b.kind for b in table.bits)
            else []
        ),
        f"Addresses are {'hex' if table.radix == 16 else 'decimal'}, and the time zone is {timezone}.",
        "The area is one section under RVD, with no ends. Every signal is automatic, with no overlap or points.",
    ]
    blocks = _blocks(signals, tracks, routes, assumed) if routes is not None else {}
    if bare := [signal for signal in signals if not blocks.get(signal)]:
        assumed.append(
            f"No block is known for {counted(len(bare), 'signal')}, so RVD-1 cannot judge them: {_some(bare)}."
        )
    comments = ["A draft. Check it against the control tables before you rely on a finding. It assumes:"]
    for text in assumed:
        comments += textwrap.wrap(printable(text), 116, initial_indent="- ", subsequent_indent="  ")
    section = re.sub(r"\W+", "-", network.lower()).strip("-") or "area"
    lines = [
        *(f"# {comment}" for comment in comments),
        f"network = {toml_text(network)}\ntimezone = {toml_text(timezone)}\n",
        f'[[sections]]\nid = {toml_text(section)}\nrulebooks = ["RVD"]\n',
        '[[sections.lines]]\nid = "all"\ntracks = [',
        *(f"  {_list(tracks[start : start + 10])}," for start in range(0, len(tracks), 10)),
        "]\nsignals = [",
    ]
    for signal in signals:
        block = f", block = [{_list(blocks[signal])}]" if blocks.get(signal) else ""
        lines.append(f'  {{ id = {toml_text(signal)}, kind = "automatic"{block} }},')
    return "\n".join([*lines, "]", ""]), assumed


def _blocks(signals: list[str], tracks: list[str], routes: list[Route], assumed: list[str]) -> dict[str, list[str]]:
    reporting = {loose(track): track for track in tracks}
    blocks: dict[str, list[str]] = {}
    unplaced, silent = [], []
    named = [route for route in routes if route.name] or routes
    for route in (route for route in named if route.tracks):
        if not (signal := _signal_of(route, signals)):
            unplaced.append(route.name or f"from {route.start}")
            continue
        silent += [track for track in route.tracks if loose(track) not in reporting]
        over = [reporting[loose(track)] for track in route.tracks[:-1] if loose(track) in reporting]
        blocks[signal] = [track for track in dict.fromkeys(blocks.get(signal, over)) if track in over]
    assumed.append(
        "A signal's block is the tracks that all its routes share, less each route's last track, which such tables "
        "also give to the route after it."
    )
    if unused := len(routes) - sum(bool(route.tracks) for route in named):
        assumed.append(f"{counted(unused, 'row')} of the route table, with no route name or no track, went unused.")
    if unplaced:
        assumed.append(f"No one signal fits {counted(len(unplaced), 'route')}, which went unused: {_some(unplaced)}.")
    if silent:
        assumed.append(f"These tracks are in routes but have no bit, and are left out: {_some(dict.fromkeys(silent))}.")
    return blocks


def _signal_of(route: Route, signals: list[str]) -> str | None:
    """RDC5061A(M) is a route from SDC5061. Failing that, the start names the signal or gives its number."""
    stem = re.match(r"r(\D*\d+)", route.name.lower())
    start = loose(route.start)
    for wanted in (f"s{stem[1]}" if stem else None, start, f"s{start}"):
        if found := [signal for signal in signals if loose(signal) == wanted]:
            return found[0]
    found = [s for s in signals if start.isdecimal() and re.sub(r"^\D*0*", "", s) == start.lstrip("0")]
    return found[0] if len(found) == 1 else None


def _list(names: Iterable[str]) -> str:
    return ", ".join(map(toml_text, names))


def _some(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every[:40]) + (f", and {len(every) - 40:,} more" if len(every) > 40 else "")
