"""Ties each area's bits to the layout's signals and tracks."""

from collections import Counter
from typing import Any, NamedTuple

from adapters.importers.formats.describer.bits import SET_MEANS, Bit, BitTable, read_bits
from adapters.importers.sources.job import digest
from adapters.importers.values.fields import Names
from domain.errors import BadInput, Problem
from domain.railway import Railways
from safeworking.reading import Reading

TYPES = {"track": ("track.cleared", "track.occupied"), "signal": ("signal.replaced", "signal.cleared")}


class Wire(NamedTuple):
    kind: str
    equipment: str
    inverted: bool

    def type_when(self, value: int) -> str:
        return TYPES[self.kind][value ^ self.inverted]


class Area:
    def __init__(self, name: str, table: BitTable, invert: str, railways: Railways, names: Names) -> None:
        self.name, self.table, self.invert = name, table, invert
        self.names = {(bit.address, bit.bit): bit.name for bit in table.bits}
        self.wires: dict[tuple[int, int], Wire] = {}
        self.assumed = False  # that a set bit is occupied or proceed
        self._signal_at: dict[str, str] = {}
        signals = [s for railway in railways.railways for plan in railway.plans.values() for s in plan.signals.values()]
        labels = Counter(signal.label for signal in {signal.id: signal for signal in signals}.values())
        self._labelled = {s.label: s.id for s in signals if s.label and labels[s.label] == 1}
        for bit in table.bits:
            if found := self._equipment(bit, names):
                self.wires[bit.address, bit.bit] = Wire(*found, self._inverted(bit, found[0]))
        self._section_of = {
            equipment: plan.id for r in railways.railways for plan in r.plans.values() for equipment in plan.equipment
        }
        sections = Counter(self._section_of[wire.equipment] for wire in self.wires.values())
        self.sections = [section for section, _ in sections.most_common()]
        self.fingerprint = digest(sorted(self.wires.items())).hex()

    def section_of(self, berth: str) -> str:
        """That of the berth's signal if one can be told, or else the section with most of the area's equipment."""
        if len(self.sections) > 1 and berth not in self._signal_at:
            number = berth.lstrip("0") or berth
            signals = [wire.equipment for wire in self.wires.values() if wire.kind == "signal"]
            ending = [
                s for s in signals if s.endswith(number) and not s.removesuffix(number).rstrip("0")[-1:].isdigit()
            ]
            if len(ending) == 1:
                self._signal_at[berth] = ending[0]
        return self._section_of[self._signal_at[berth]] if berth in self._signal_at else self.sections[0]

    def read_with(self) -> dict[str, Any]:
        wires = {f"{a:02X}.{bit}": f"{w.equipment}: set is {w.type_when(1)}" for (a, bit), w in self.wires.items()}
        return {"file": self.table.name, "sha256": self.table.sha256, "radix": self.table.radix, "bits": wires}

    def _equipment(self, bit: Bit, names: Names) -> tuple[str, str] | None:
        spellings = [bit.name]
        if bit.berth:
            spellings += [f"{before}{bit.berth}" for before in ("", self.name, f"S{self.name}", f"{self.name}-")]
        for kind in TYPES:
            for spelling in spellings if bit.kind in (None, kind) else ():
                if equipment := names.find(kind, spelling):
                    return kind, equipment
        labelled = self._labelled.get(bit.berth or bit.name)
        return ("signal", labelled) if labelled and bit.kind in (None, "signal") else None

    def _inverted(self, bit: Bit, kind: str) -> bool:
        if bit.set_means is None:
            self.assumed |= self.invert not in (f"{kind}s", "both")
            return self.invert in (f"{kind}s", "both")
        # A clear track is the reverse of the usual, but a clear signal is at proceed.
        fits, inverted = (kind, kind == "track") if bit.set_means == "clear" else SET_MEANS[bit.set_means]
        if fits not in (None, kind):
            words = "occupied or clear" if kind == "track" else "proceed or stop"
            text = f"{bit.name} is a {kind}, so its set bit cannot mean {bit.set_means}. Write {words}."
            raise BadInput(Problem(text, "polarity", self.table.name, bit.line))
        return inverted


def areas_of(reading: Reading, railways: Railways, names: Names) -> dict[str, Area]:
    if stray := (reading.td_radix.keys() | reading.td_invert.keys()) - reading.td_bits.keys():
        raise BadInput(f"area {min(stray)} has no bit table. Give it one with --td-bits {min(stray)}=FILE.")
    areas: dict[str, Area] = {}
    wired: dict[str, str] = {}
    for name, path in reading.td_bits.items():
        table = read_bits(path, reading.td_radix.get(name), f"--td-radix {name}=")
        if table.area and table.area != name:
            raise BadInput(
                Problem(f"this table is for area {table.area[:20]}, not {name}. Check --td-bits.", "id", table.name)
            )
        area = areas[name] = Area(name, table, reading.td_invert.get(name, ""), railways, names)
        for (address, bit), wire in area.wires.items():
            here = f"{name} address {address:02X} (hex), bit {bit}"
            if (first := wired.setdefault(wire.equipment, here)) != here:
                text = f"{wire.equipment} is reported by both {first} and {here}. Keep one."
                raise BadInput(Problem(text, "name", table.name))
    return areas
