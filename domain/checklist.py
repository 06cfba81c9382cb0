"""The state of a single line working, and what is outstanding, in a form that suits any rulebook."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from domain.findings import Condition
from domain.messages.base import Message

# Puts a request to the rules, and gives back each rule's conditions.
Ask = Callable[[Message], dict[str, list[Condition]]]


class Goal(NamedTuple):
    """Something that people want to do next, and the conditions that stand in its way, by rule."""

    title: str
    unmet: list[tuple[str, Condition]]


class Step(NamedTuple):
    """An act that would move the working on: a message's type and fields, less what only the person knows."""

    title: str
    who: str | None
    fields: dict[str, Any]


class Opening(NamedTuple):
    """An act that is always on offer, though the rules may refuse it. The person can change what is `suggested`."""

    title: str
    type: str
    suggested: Mapping[str, object] = {}


class FormHeld(NamedTuple):
    form: str
    holder: str
    person: str | None
    delivered: int | None
    signed: int | None


class Checklist(NamedTuple):
    rulebook: str
    status: str
    blocked_line: str
    single_line: str
    instituted_at: int
    instituted_by: str
    pilot: str | None
    pilot_at: str | None  # in words: "at ALDER", "on train 9141"
    forms: list[FormHeld]
    authorities: list[str]
    trains: list[str]
    goals: list[Goal]
    duties: list[tuple[str, Condition]]  # not yet on record
    steps: list[Step]
    reminders: tuple[str, ...]
    # Each form that the working hands out, with the word for signing it.
    form_words: dict[str, str] = {}
