"""How a rulebook declares its checks, and what each message does to the state.

A check reads the scene and yields conditions; it changes nothing. If it yields none, the rule did not apply. An effect
changes the state, and runs for every report and every accepted request, after the checks.

Either may say that it has something to do `only` at certain times. That saves calling it, and must change nothing.
"""

from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple, TypeVar

from domain.catalogue import CATALOGUE
from domain.findings import Condition
from domain.messages.base import Message
from domain.scene import Scene

Check = Callable[[Scene, Any], Iterable[Condition]]
Effect = Callable[[Scene, Any], None]
C = TypeVar("C", bound=Check)
E = TypeVar("E", bound=Effect)


class Stage(IntEnum):
    """The order of effects."""

    BEFORE = 0  # sees the common facts as they were
    COMMON = 1
    AFTER = 2
    WATCH = 3  # looks again at conditions that must go on holding


# Occasions, as bits. They are told from how things stand before the message takes effect.
ALWAYS = 0
LIVE = 1  # the live service took the message in
IN_A_WORKING = 2  # a pilot's or a controller's working is in force, or a controller's authority is live
EVERY_OCCASION = LIVE | IN_A_WORKING


class Judge(NamedTuple):
    rule: str
    kind: str  # gate, duty or cross-check
    check: Check


class Handling(NamedTuple):
    """What a section does with one type of message."""

    judges: tuple[Judge, ...]
    effects: tuple[Effect, ...]


JUDGES: list[tuple[tuple[type[Message], ...], Judge]] = []
EFFECTS: list[tuple[tuple[type[Message], ...], Stage, frozenset[str], Effect]] = []
# The occasion that each check or effect waits for.
ONLY: dict[Check | Effect, int] = {}
REVISIONS: list[Callable[[Scene], None]] = []
# Rules that are switched off, to show that the tests and the exploration notice.
_switched_off: set[str] = set()


def _judging(kind: str, rule: str, types: tuple[type[Message], ...], only: int) -> Callable[[C], C]:
    def register(check: C) -> C:
        JUDGES.append((types, Judge(rule, kind, check)))
        ONLY[check] = only
        return check

    return register


def gate(rule: str, *types: type[Message], only: int = ALWAYS) -> Callable[[C], C]:
    """Must hold before the act. False or unknown refuses a request; a report is a breach, or unproven."""
    return _judging("gate", rule, types, only)


def duty(rule: str, *types: type[Message], only: int = ALWAYS) -> Callable[[C], C]:
    """Stops nothing. Unknown, for nothing on record, is unproven; False, for the contrary, is a breach."""
    return _judging("duty", rule, types, only)


def crosscheck(rule: str, *types: type[Message]) -> Callable[[C], C]:
    """Stops nothing. False is a discrepancy."""
    return _judging("cross-check", rule, types, ALWAYS)


def effect(
    *types: type[Message], stage: Stage = Stage.AFTER, book: str | Iterable[str] | None = None, only: int = ALWAYS
) -> Callable[[E], E]:
    """`book` limits it to sections under that rulebook, or under any of several."""
    books = frozenset([book] if isinstance(book, str) else book or ())

    def register(apply: E) -> E:
        EFFECTS.append((types, stage, books, apply))
        ONLY[apply] = only
        return apply

    return register


def on_revision(tidy: Callable[[Scene], None]) -> Callable[[Scene], None]:
    """Runs when a revised layout takes effect, to let go of state about things that are gone."""
    REVISIONS.append(tidy)
    return tidy


def in_force(rule: str, rulebooks: frozenset[str]) -> bool:
    return rule not in _switched_off and rule in _rules_of(rulebooks)


@cache
def _rules_of(rulebooks: frozenset[str]) -> frozenset[str]:
    return frozenset(rule.id for rule in CATALOGUE.values() if rule.applies(rulebooks))


def switch_off(*rules: str) -> None:
    """Leaves exactly these rules out of sections made from now on. Only for testing the tests."""
    _switched_off.clear()
    _switched_off.update(rules)
    handling.cache_clear()
    agendas.cache_clear()


@cache
def handling(model: type[Message], rulebooks: frozenset[str]) -> Handling:
    judges = [judge for types, judge in JUDGES if issubclass(model, types) and in_force(judge.rule, rulebooks)]
    effects = [row for row in EFFECTS if issubclass(model, row[0]) and (not row[2] or row[2] & rulebooks)]
    # Sorted by name within a stage, so that the order of imports cannot change a finding.
    judges.sort(key=lambda judge: judge.check.__module__)
    effects.sort(key=lambda row: (row[1], row[3].__module__))
    return Handling(tuple(judges), tuple(row[3] for row in effects))


# Plain tuples, which unpack in a third of the time that named ones take.
Judges = tuple[tuple[str, str, Check], ...]
Agenda = tuple[Judges, tuple[Effect, ...]]


def agenda(model: type[Message], rulebooks: frozenset[str], occasion: int) -> Agenda:
    """The part of a message's handling that has something to do on this occasion."""
    judges, effects = handling(model, rulebooks)
    return (
        tuple((rule, kind, check) for rule, kind, check in judges if not ONLY[check] & ~occasion),
        tuple(apply for apply in effects if not ONLY[apply] & ~occasion),
    )


@cache
def agendas(rulebooks: frozenset[str]) -> tuple[dict[type[Message], Agenda], ...]:
    """Where all the sections under these rulebooks keep each `agenda`: by occasion, then type of message."""
    return tuple({} for _ in range(EVERY_OCCASION + 1))
