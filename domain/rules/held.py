"""Held conditions: judged when a signal clears, and watched for as long as it shows proceed.

A rule says once what a signal needs, from the layout alone. The needs are worked out when first asked for, so that
clean traffic costs a few look-ups and no words.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from domain.catalogue import CATALOGUE, in_force
from domain.chosen import View
from domain.findings import Condition, Stamp
from domain.layout import OPPOSITE, Direction, Line, Signal
from domain.messages import equipment as eq
from domain.plan import Plan
from domain.rules import traffic
from domain.scene import Scene
from domain.state.common import Reading
from domain.times import span

# What a `Look` watches when it reads trains or authorities. No equipment can have this name.
PAPER = ""


class Route(NamedTuple):
    """A signal in its place."""

    plan: Plan
    line: Line
    signal: Signal

    @property
    def direction(self) -> Direction:
        assert self.signal.direction, "only RVD applies where signals have no direction, and it never asks"
        return self.signal.direction

    def opposing(self, kind: str) -> list[Signal]:
        return self.line.signals_of(kind, direction=OPPOSITE[self.direction])


class Shows(NamedTuple):
    """Equipment must show this. `called` puts its name in words, as in "opposing signal {}"."""

    equipment: str
    wanted: str
    called: str = "{}"


class Look(NamedTuple):
    """A need that takes more than one reading. It is asked again when something that it `watches` changes."""

    watches: tuple[str, ...]
    ask: Callable[[Scene], Iterable[Condition]]


Needs = Callable[[Route], Iterable[Shows | Look]]


class Held(NamedTuple):
    # The kinds of signal that it is for. With none, every kind.
    kinds: tuple[str, ...]
    needs: Needs


_RULES: View[str, Held] = View(lambda shelf: shelf.held_rules)


class Proof:
    """All that one rule needs of one signal."""

    __slots__ = ("key", "looks", "reaction", "rule", "shows", "signal", "still")

    def __init__(self, rule: str, route: Route, needs: list[Shows | Look]) -> None:
        plan, signal = route.plan, route.signal.id
        self.rule, self.signal, self.key = rule, signal, pending_key(signal, rule)
        self.reaction = plan.reaction_of(route.signal)
        self.still = f"and {plan.name_of(signal)} still showed proceed {span(self.reaction)} later"
        shows = [need for need in needs if isinstance(need, Shows)]
        self.shows = tuple((name, wanted, called, plan.subject(name, called)) for name, wanted, called in shows)
        self.looks = tuple(need for need in needs if isinstance(need, Look))

    def conditions(self, scene: Scene) -> list[Condition]:
        """Those that fail or are unknown; with `scene.explaining`, those that hold too."""
        readings, explaining = scene.state.readings, scene.explaining
        found = []
        for equipment, wanted, called, _ in self.shows:
            if explaining or equipment not in readings or readings[equipment].shows != wanted:
                found.append(scene.expect(equipment, wanted, called))
        for look in self.looks:
            for condition in look.ask(scene):
                if explaining or not condition.held:
                    found.append(condition)
        return found

    def showing_wrong(self, scene: Scene) -> tuple[tuple[str, Reading], ...]:
        """The equipment that is known not to show what it must, as a `Pending` keeps it unworded."""
        readings = scene.state.readings
        wrong: tuple[tuple[str, Reading], ...] = ()
        for equipment, wanted, _, subject in self.shows:
            if equipment in readings and readings[equipment].shows != wanted:
                wrong += ((subject, readings[equipment]),)
        return wrong


def pending_key(signal: str, rule: str) -> str:
    return f"held {rule} {signal}"


class Controls:
    """A section's control table: each signal's proofs by rule, and which of them watch each piece of equipment."""

    __slots__ = ("answers", "asked", "proofs", "watchers")

    def __init__(self, plan: Plan) -> None:
        self.proofs: dict[str, dict[str, Proof]] = {name: {} for name in plan.signals}
        # By equipment, then signal: each proof, with what it wants the equipment to show if that is all it asks.
        self.watchers: dict[str, dict[str, list[tuple[Proof, str | None]]]] = {}
        # Every rule's gate asks about the same clearing, so all are answered at the first asking.
        self.asked: Stamp | None = None
        self.answers: dict[str, list[Condition]] = {}
        routes = [Route(plan, plan.line_of[name], signal) for name, signal in plan.signals.items()]
        for rule in CATALOGUE:
            if rule in _RULES and in_force(rule, plan.rulebooks):
                kinds, needs_of = _RULES[rule]
                for route in routes:
                    if (not kinds or route.signal.kind in kinds) and (needs := list(needs_of(route))):
                        self._add(Proof(rule, route, needs))

    def _add(self, proof: Proof) -> None:
        self.proofs[proof.signal][proof.rule] = proof
        wants: dict[str, str | None] = {equipment: wanted for equipment, wanted, _, _ in proof.shows}
        wants |= {equipment: None for look in proof.looks for equipment in look.watches}
        for equipment, wanted in wants.items():
            self.watchers.setdefault(equipment, {}).setdefault(proof.signal, []).append((proof, wanted))

    def answer(self, scene: Scene, message: eq.SignalCleared) -> None:
        self.asked, self.answers = scene.now, {}
        if is_act(scene, message):
            for proof in self.proofs[message.signal].values():
                if found := proof.conditions(scene):
                    self.answers[proof.rule] = found


def controls(scene: Scene) -> Controls:
    table: Controls | None = scene.worked_out.get(Controls)
    if table is None:
        table = scene.worked_out[Controls] = Controls(scene.plan)
    return table


def is_act(scene: Scene, message: eq.SignalCleared) -> bool:
    """Whether a signal clears at this moment. One that is first seen at proceed cleared at some unknown time."""
    return traffic.is_clearing(scene, message) and (message.request or not message.first)


def at_clearing(rule: str) -> Callable[[Scene, eq.SignalCleared], Iterable[Condition]]:
    """A held rule's gate."""

    def needs_are_met(scene: Scene, message: eq.SignalCleared) -> Iterable[Condition]:
        table = scene.worked_out.get(Controls) or controls(scene)
        if table.asked is not scene.now:
            table.answer(scene, message)
        return table.answers.get(rule, ())

    return needs_are_met


def has_held_rules(rulebooks: frozenset[str]) -> bool:
    return any(CATALOGUE[rule].applies(rulebooks) for rule in _RULES)


def held_conditions(scene: Scene, signal: str) -> dict[str, list[Condition]]:
    """By rule, every condition that a signal needs in order to stay at proceed, as things stand."""
    was, scene.explaining = scene.explaining, True
    try:
        proofs = controls(scene).proofs.get(signal, {})
        return {rule: conditions for rule, proof in proofs.items() if (conditions := proof.conditions(scene))}
    finally:
        scene.explaining = was
