"""Reads an area's bit table: .sop, JSON, CSV or a workbook."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from adapters.importers.formats.json_text import after_comments, is_json, loaded
from adapters.importers.formats.table import Table, find_header, role_in, sheets_of
from adapters.importers.sources.problems import Log
from adapters.importers.sources.source import Source
from domain.errors import BadInput, Problem, quoted
from safeworking.file_account import Account
from safeworking.typed.cells import NO, YES, as_text, conversion, fault, folded

KINDS = {"sig": "signal", "signal": "signal", "s": "signal", "trk": "track", "track": "track", "t": "track"}
# What a set bit means: the kind of equipment that the word fits, and whether that is the reverse of the usual.
SET_MEANS = {
    **dict.fromkeys(("off", "proceed"), ("signal", False)),
    **dict.fromkeys(("on", "stop", "danger"), ("signal", True)),
    **dict.fromkeys(("occupied", "occ"), ("track", False)),
    **dict.fromkeys(("unoccupied", "clr"), ("track", True)),
    **dict.fromkeys(("normal", "positive"), (None, False)),
    **dict.fromkeys(("inverted", "inverse", "reversed", "negative"), (None, True)),
}

_role = role_in(
    {
        "address": "byte addr address_hex hex_address byte_hex hex address_decimal decimal_address byte_decimal "
        "address_dec byte_dec decimal",
        "bit": "",
        "name": "id function equipment item identity",
        "berth": "",
        "type": "kind",
        "set": "set_state set_means when_set means polarity",
        "inverted": "invert",
    }
)


class Bit(NamedTuple):
    address: int
    bit: int
    name: str
    # Signal or track where the table says so, "other" for a route or the like, and None where only the name tells.
    kind: str | None
    # The word for what a set bit means, if the table gives one.
    set_means: str | None
    # A signal that the table knows only by its berth.
    berth: str | None
    line: int | None


class BitTable(NamedTuple):
    name: str
    sha256: str
    area: str | None
    radix: int
    bits: list[Bit]


class _Entry(NamedTuple):
    line: int | None
    address: str
    bit: str
    name: str
    kind: str | None = None
    set_means: str | None = None
    berth: str | None = None


def read_bits(path: str | Path, radix: str | None = None, option: str = "--td-radix AREA=") -> BitTable:
    log, area, usual = Log(), None, None
    with Source(path) as source, ExitStack() as stack:
        try:
            text = "" if source.is_workbook else source.document()
            tables = ((sheet, find_header(sheet.top(), _recognise)) for sheet in sheets_of(source, stack))
            if is_json(text):
                start = after_comments(text)
                area, entries = _from_json(loaded("\n" * text.count("\n", 0, start) + text[start:], "bit table"))
            elif found := next(((sheet, header) for sheet, header in tables if header), None):
                table = Table(found[0], found[1], _recognise, Account(source.name, "bit table"), log)
                entries = list(_from_table(table))
                heading = folded(found[1].heading("address"))
                radix = radix or ("hex" if "hex" in heading else "decimal" if "dec" in heading else None)
            else:
                entries, usual = list(_from_sop(text, source.name, log)), 10
            base = {"hex": 16, "decimal": 10}.get(radix or "") or _radix(entries, usual, option)
            bits = _checked(entries, base, source.name, log)
        except BadInput as error:
            raise log.refusal(error.at(source.name)) from None
        if log.problems:
            raise log.refusal()
        if not bits:
            text = "it names no bits. Give a .sop file, JSON with `mappings`, or a table of address, bit and name."
            raise BadInput(Problem(text, file=source.name))
        return BitTable(source.name, source.sha256(), area, base, bits)


def _recognise(headings: Sequence[str]) -> list[str | None] | None:
    roles = [_role(heading) for heading in headings]
    return roles if {"address", "bit"} <= set(roles) and {"name", "berth"} & set(roles) else None


def _from_table(table: Table) -> Iterator[_Entry]:
    table.expected = ("polarity", "inverted", "set_state")
    address = ""
    for row in table.rows():
        try:
            if "address" in row.cells and (cause := conversion(row.cells["address"])):
                raise fault(cause, "address")
            cells = {role: as_text(cell, role) for role, cell in row.cells.items()}
            address, means = cells.get("address", address), cells.get("set")
            if word := cells.get("inverted", "").casefold():
                if means or word not in YES | NO:
                    raise fault("should be yes or no, and cannot stand beside another polarity.", "inverted")
                means = "inverted" if word in YES else "normal"
        except BadInput as error:
            table.bad(row, error)
            continue
        kind = KINDS.get(folded(cells["type"]), "other") if "type" in cells else None
        berth = None if "name" in cells else cells.get("berth")
        name = cells.get("name") or (f"S{berth}" if berth and kind in (None, "signal") else berth or "")
        yield _Entry(row.line, address, cells.get("bit", "").removesuffix(".0"), name, kind, means, berth)


def _from_sop(text: str, name: str, log: Log) -> Iterator[_Entry]:
    address = ""
    for line, written in enumerate(text.split("\n"), 1):
        words = written.split()
        if not words or words[0].startswith(("#", "//", ";", "```")):
            continue
        # The address is left out after a byte's first bit, and the name where a bit is spare.
        indented_name = len(words) == 2 and written[0].isspace() and len(words[0]) == 1
        if len(words) > 1 and re.fullmatch(r"\d", words[1]) and not indented_name:
            address = words.pop(0)
        if not address or not words[0].isdecimal():
            said = f"{quoted(written.strip())} should be an address, a bit and a name, as in `12  0  T901`."
            log.add(BadInput(Problem(said, file=name, line=line)))
            continue
        means = words.pop() if len(words) > 2 and folded(words[-1]) in (*SET_MEANS, "clear") else None
        yield _Entry(line, address, words[0], " ".join(words[1:]), None, means)


def _keyed(value: Any, field: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise fault("should be a JSON object. A bit table has `mappings`, by address and then by bit.", field)
    return {key.strip().casefold(): item for key, item in value.items()}


def _from_json(data: Any) -> tuple[str | None, list[_Entry]]:
    table, entries = _keyed(data, "mappings"), []
    _keyed(table.get("mappings"), "mappings")
    for address, bits in table["mappings"].items():
        for bit, given in _keyed(bits, f"mappings.{address[:9]}").items():
            path = f"mappings.{address[:9]}.{bit[:9]}"
            entry = {key: str(value).strip() for key, value in _keyed(given, path).items() if value is not None}
            kind = KINDS.get(folded(entry["type"]), "other") if "type" in entry else None
            named = next((entry[key] for key in ("name", "id", "track", "signal") if entry.get(key)), None)
            berth = None if named else entry.get("berth")
            route = f"route {entry['from_berth']} to {entry.get('to_berth')}" if "from_berth" in entry else None
            name = named or (f"S{berth}" if berth and kind == "signal" else berth) or route
            if not name and kind != "other":
                raise fault("names nothing. Give it a `berth` or a `name`.", path)
            entries.append(
                _Entry(None, address.strip(), bit, name or entry["type"], kind, entry.get("set_state"), berth)
            )
    area = table.get("id")
    return area.strip().upper() if isinstance(area, str) else None, entries


def _radix(entries: list[_Entry], usual: int | None, option: str) -> int:
    written = {entry.address for entry in entries if re.fullmatch(r"(0[xX])?[0-9A-Fa-f]{1,3}", entry.address)}
    if not all(address.isdecimal() for address in written):
        return 16
    numbers = {int(address) for address in written}
    # Hex would have letters between 09 and 10, and again between 19 and 20.
    if max(numbers, default=0) < 10 or max(numbers) > 99 or numbers >= set(range(9, 21)):
        return 10
    # A .sop file counts in decimal, but one that pads with zeros is written as the feed writes hex.
    padded = any(len(address) == 2 and address[0] == "0" for address in written)
    if usual == 10 and not padded:
        return 10
    doubtful = min(number for number in numbers if number >= 10)
    line = next(entry.line for entry in entries if entry.address.lstrip("0") == str(doubtful))
    text = f"the address {doubtful} could be hex or decimal. Say which, with {option}hex or {option}decimal."
    raise BadInput(Problem(text, "address", line=line))


def _checked(entries: list[_Entry], radix: int, file: str, log: Log) -> list[Bit]:
    bits: dict[tuple[int, int], Bit] = {}
    for entry in entries:
        try:
            digits = r"(0[xX])?0?[0-9A-Fa-f]{1,2}" if radix == 16 else r"[0-9]{1,3}"
            if not re.fullmatch(digits, entry.address) or (address := int(entry.address, radix)) > 255:
                said = "hex, from 00 to FF" if radix == 16 else "decimal, from 0 to 255"
                raise fault(f"{quoted(entry.address)} is not an address in {said}.", "address")
            if not re.fullmatch("[0-7]", entry.bit):
                raise fault(f"{quoted(entry.bit)} should be from 0, the least significant, to 7.", "bit")
            if not entry.name.isprintable() or len(entry.name) > 200:
                raise fault("is too long, or holds a control character. Mend it.", "name")
            means = folded(entry.set_means) if entry.set_means and entry.kind != "other" else None
            if means is not None and means not in (*SET_MEANS, "clear"):
                raise fault(f"{quoted(entry.set_means)} should be occupied, clear, proceed or stop.", "polarity")
            bit = Bit(address, int(entry.bit), entry.name, entry.kind, means, entry.berth, entry.line)
            if entry.name and (first := bits.setdefault((address, bit.bit), bit))[:-1] != bit[:-1]:
                raise fault(f"address {entry.address}, bit {bit.bit} is given to {first.name} already.", "bit")
        except BadInput as error:
            log.add(error.at(file, entry.line))
    return sorted(bits.values(), key=lambda bit: bit[:2])
