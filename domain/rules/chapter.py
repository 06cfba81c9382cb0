"""A chapter of a rulebook: its checks, and what each message does to the state, in the order that they run.

A check reads the scene and yields conditions; it changes nothing. If it yields none, the rule did not apply. An effect
changes the state, and runs for every report and every accepted request, after the checks.

Either may say that it has something to do `only` at certain times. That saves calling it, and must change nothing.
"""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

from domain.findings import Condition
from domain.messages.base import Message
from domain.messages.equipment import SignalCleared
from domain.occupancy.movement import Observer
from domain.plan import Plan
from domain.rules.held import Held, Needs, at_clearing
from domain.rules.traffic import Authoriser
from domain.scene import Scene

Check = Callable[[Scene, Any], Iterable[Condition]]
Effect = Callable[[Scene, Any], None]
Design = Callable[[Plan], Iterable[str]]
Tidy = Callable[[Scene], None]
Types = tuple[type[Message], ...]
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
IN_A_WORKING = 2  # a method of working is active
EVERY_OCCASION = LIVE | IN_A_WORKING


class Judge(NamedTuple):
    rule: str
    kind: str  # gate, duty or cross-check
    check: Check


class Checking(NamedTuple):
    types: Types
    judge: Judge
    only: int


class Effecting(NamedTuple):
    types: Types
    stage: Stage
    apply: Effect
    only: int


class Chapter:
    """Its decorators add to this value alone. It has no force until a rulebook on the shelf holds it."""

    def __init__(self, where: Callable[[frozenset[str]], bool] = lambda rulebooks: True) -> None:
        """`where` is given a section's rulebooks, and can spare it the effects."""
        self.where = where
        self.checks: list[Checking] = []
        self.effects: list[Effecting] = []
        self.held_rules: dict[str, Held] = {}
        self.designs: dict[str, Design] = {}
        self.authorisers: list[Authoriser] = []
        self.tidies: list[Tidy] = []
        self.observers: list[Observer] = []

    def gate(self, rule: str, *types: type[Message], only: int = ALWAYS) -> Callable[[C], C]:
        """Must hold before the act. False or unknown refuses a request; a report is a breach, or unproven."""
        return self._check("gate", rule, types, only)

    def duty(self, rule: str, *types: type[Message], only: int = ALWAYS) -> Callable[[C], C]:
        """Stops nothing. Unknown, for nothing on record, is unproven; False, for the contrary, is a breach."""
        return self._check("duty", rule, types, only)

    def crosscheck(self, rule: str, *types: type[Message]) -> Callable[[C], C]:
        """Stops nothing. False is a discrepancy."""
        return self._check("cross-check", rule, types, ALWAYS)

    def held(self, rule: str, *kinds: str) -> Callable[[Needs], Needs]:
        """Declares what signals of these kinds, or of any kind, need in order to clear and to stay clear."""

        def add(needs: Needs) -> Needs:
            self.held_rules[rule] = Held(kinds, needs)
            self.gate(rule, SignalCleared)(at_clearing(rule))
            return needs

        return add

    def design(self, rule: str) -> Callable[[Design], Design]:
        """Yields, as sentences, what a section's layout gets wrong."""

        def add(faults: Design) -> Design:
            self.designs[rule] = faults
            return faults

        return add

    def effect(self, *types: type[Message], stage: Stage = Stage.AFTER, only: int = ALWAYS) -> Callable[[E], E]:
        def add(apply: E) -> E:
            self.effects.append(Effecting(types, stage, apply, only))
            return apply

        return add

    def authorises_entry(self, authoriser: Authoriser) -> Authoriser:
        """Gives the unused authorities to enter a line in a direction, other than by its signal.

        It is given the `train.entered` being judged, or None when detection shows the movement. It changes nothing.
        """
        self.authorisers.append(authoriser)
        return authoriser

    def on_detection(self, observer: Observer) -> Observer:
        """Runs when detection shows something other than a train running on, such as a bob or a lost train."""
        self.observers.append(observer)
        return observer

    def on_revision(self, tidy: Tidy) -> Tidy:
        """Runs when a revised layout takes effect, to let go of state about things that are gone."""
        self.tidies.append(tidy)
        return tidy

    def in_turn(self) -> list["Chapter"]:
        """Itself and all that it holds, in the order that they run."""
        return [self]

    def _check(self, kind: str, rule: str, types: Types, only: int) -> Callable[[C], C]:
        def add(check: C) -> C:
            self.checks.append(Checking(types, Judge(rule, kind, check), only))
            return check

        return add
