"""What an auditor asks for, checked so that a slip of the pen never looks like a clean bill."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar, get_args

from domain.catalogue import CATALOGUE
from domain.errors import BadInput, quoted, unknown_name
from domain.findings import SEVERITY
from domain.messages import TYPES
from domain.messages.base import Message
from domain.messages.codec import names_in, parse
from domain.plan import Kind
from domain.railway import Railways
from domain.times import DAWN, NEVER, moment
from safeworking.entries import envelope
from safeworking.ports import LedgerPort
from safeworking.typed.times import typed_time

EQUIPMENT: tuple[str, ...] = get_args(Kind)
FILTERS = ("start", "end", "section", "location", "train", "person", "equipment", "type", "rule", "verdict")
SCAN = 100_000

T = TypeVar("T")


@dataclass(frozen=True)
class Question:
    ledger: LedgerPort
    railways: Railways
    # The answer is as the record stood at this position, however it grows meanwhile.
    known: int
    start: int = DAWN
    end: int = NEVER
    # The sections to look in: the one asked for, or those that the asker may see. None is all.
    sections: tuple[str, ...] | None = None
    location: str | None = None
    train: str | None = None
    person: str | None = None
    equipment: str | None = None
    types: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    verdict: str | None = None

    @property
    def scope(self) -> list[str]:
        return self.railways.sections if self.sections is None else list(self.sections)

    @property
    def about_names(self) -> bool:
        return any((self.location, self.train, self.person, self.equipment))

    def local(self, at: int | None) -> str | None:
        return None if at is None else moment(at, self.railways.zone).isoformat()

    def named_by(self, messages: Iterable[Message]) -> bool:
        """Whether, between them, these messages name every location, train, person and equipment asked about."""
        named: set[tuple[str, str]] = set()
        for message in messages:
            for _, kind, name in names_in(message):
                named.add(("equipment" if kind in EQUIPMENT else "location" if kind == "end" else kind, name))
                if self.location and kind in ("signal", "staff"):
                    named.update(("location", place) for place in self._places_of(name))
        wanted = {"location": self.location, "train": self.train, "person": self.person, "equipment": self.equipment}
        return all((kind, name) in named for kind, name in wanted.items() if name)

    def checked(self, rows: Iterable[T]) -> Iterator[T]:
        """People and trains are not in the layout, so an unknown one shows only when nothing is found."""
        found = False
        for row in rows:
            found = True
            yield row
        for kind, name in () if found else (("train", self.train), ("person", self.person)):
            if name and not any(name in names for names in self._names(kind, name)):
                nearest = [each for names in self._names(kind, name.swapcase()) for each in names]
                hint = f" Did you mean {nearest[0]!r}?" if name.swapcase() in nearest else " Check the spelling."
                raise BadInput(f"no message on record names the {kind} {quoted(name)}.{hint}")

    def _names(self, kind: str, name: str) -> Iterator[list[str]]:
        for after in range(0, self.known, SCAN):
            for state in self.ledger.read.stored_messages_quoting(
                name, after, min(after + SCAN, self.known), limit=200
            ):
                message = parse(envelope(state)["event"]["message"])
                yield [each for _, named, each in names_in(message) if named == kind and each == name]

    def _places_of(self, equipment: str) -> Iterator[str]:
        for railway in self.railways.railways:
            for kind in ("signal", "staff"):
                for section in railway.index.get(kind, {}).get(equipment, ()):
                    plan = railway.plans[section]
                    place = plan.staffs[equipment].location if kind == "staff" else plan.worked_from.get(equipment)
                    yield from [place] if place else []


def ask(
    ledger: LedgerPort, *, known: int | None = None, within: Collection[str] | None = None, **typed: str | None
) -> Question:
    """`typed` are `FILTERS` as a person typed them. `within` are the only sections that the asker may see."""
    known = ledger.size() if known is None else known
    railways = ledger.read.railways(known)
    given = {name: text.strip() for name, text in typed.items() if text is not None}
    if blank := [name for name, text in given.items() if not text or "\0" in text]:
        raise BadInput(f"the {blank[0]} filter is empty, or holds a NUL. Give it a value, or leave it out.")
    visible = [name for name in railways.sections if within is None or name in within]

    def known_as(*kinds: str) -> set[str]:
        indexes = (railway.index.get(kind, {}) for railway in railways.railways for kind in kinds)
        return {name for index in indexes for name, held in index.items() if within is None or {*held} & {*within}}

    section = _one_of("section", given["section"], visible) if "section" in given else None
    start, end = _period(ledger, railways, given.get("start"), given.get("end"))
    return Question(
        ledger,
        railways,
        known,
        start,
        end,
        (section,) if section else None if within is None else tuple(visible),
        _one_of("location", given["location"], known_as("location")) if "location" in given else None,
        given.get("train"),
        given.get("person"),
        _one_of("equipment", given["equipment"], known_as(*EQUIPMENT)) if "equipment" in given else None,
        _family("message type", given["type"], TYPES, ".") if "type" in given else (),
        _family("rule", given["rule"], CATALOGUE, "-") if "rule" in given else (),
        _one_of("verdict", given["verdict"], SEVERITY) if "verdict" in given else None,
    )


def _one_of(kind: str, name: str, known: Collection[str]) -> str:
    alike = [name] if name in known else [each for each in known if each.casefold() == name.casefold()]
    if len(alike) != 1:
        raise BadInput(unknown_name(kind, name, known))
    return alike[0]


def _family(kind: str, name: str, known: Collection[str], separator: str) -> tuple[str, ...]:
    """One name, or all that share its first part: `VIC` for every VIC rule, `form` for every form message."""
    family = tuple(each for each in known if each.partition(separator)[0].casefold() == name.casefold())
    return family or (_one_of(kind, name, known),)


def _period(ledger: LedgerPort, railways: Railways, first: str | None, last: str | None) -> tuple[int, int]:
    zone = railways.zone
    start = typed_time(first, zone, "from") if first else DAWN
    end = typed_time(last, zone, "to", end=True) if last else NEVER
    if start > end:
        raise BadInput(f"the period is reversed: it runs from {first} back to {last}. Swap the two times.")
    if first or last:
        if (span := ledger.read.span()) is None:
            raise BadInput("the ledger holds no messages yet, so it says nothing of that period.")
        if end < span[0] or start > span[1]:
            runs = " to ".join(moment(at, zone).isoformat() for at in span)
            where = "before the record starts" if end < span[0] else "after the record ends"
            raise BadInput(f"that period is {where}, so nothing is known of it. The record runs from {runs}.")
    return start, end


def known_at(ledger: LedgerPort, typed: str) -> int:
    """The last position that had been recorded by a time."""
    if position := ledger.read.position_at(typed_time(typed, ledger.zone, "known-at", end=True)):
        return position
    made = ledger.read.entry(1).timestamp.astimezone(ledger.zone).isoformat(timespec="seconds")
    raise BadInput(f"known-at: nothing had been recorded by then. The ledger was made at {made}.")
