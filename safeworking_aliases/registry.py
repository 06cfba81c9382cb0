"""`domain.rules.registry` as it was released: decorators that find their own way to a rulebook on the shelf."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from domain.catalogue import CATALOGUE, in_force
from domain.messages.base import Message
from domain.rules.chapter import (
    ALWAYS,
    EVERY_OCCASION,
    IN_A_WORKING,
    LIVE,
    C,
    Chapter,
    Check,
    E,
    Effect,
    Judge,
    Stage,
    Tidy,
)
from domain.rules.held import Needs
from domain.rules.shelf import Agenda, Judges, shelf
from domain.rules.traffic import Authoriser

__all__ = [
    "ALWAYS",
    "EVERY_OCCASION",
    "IN_A_WORKING",
    "LIVE",
    "Agenda",
    "Check",
    "Effect",
    "Judge",
    "Judges",
    "Stage",
    "in_force",
]


T = TypeVar("T")


class Handling(NamedTuple):
    """What a section does with one type of message."""

    judges: tuple[Judge, ...]
    effects: tuple[Effect, ...]


def _taking_effect(add: Callable[[T], T]) -> Callable[[T], T]:
    def add_and_read(function: T) -> T:
        add(function)
        shelf().read_chapters()
        return function

    return add_and_read


def _book_of(rule: str) -> Chapter:
    return shelf().books[CATALOGUE[rule].book]


def gate(rule: str, *types: type[Message], only: int = ALWAYS) -> Callable[[C], C]:
    return _taking_effect(_book_of(rule).gate(rule, *types, only=only))


def duty(rule: str, *types: type[Message], only: int = ALWAYS) -> Callable[[C], C]:
    return _taking_effect(_book_of(rule).duty(rule, *types, only=only))


def crosscheck(rule: str, *types: type[Message]) -> Callable[[C], C]:
    return _taking_effect(_book_of(rule).crosscheck(rule, *types))


def held(rule: str, *kinds: str) -> Callable[[Needs], Needs]:
    return _taking_effect(_book_of(rule).held(rule, *kinds))


def _last_chapter(books: frozenset[str]) -> Chapter:
    chapter = Chapter(where=lambda rulebooks: not books or not books.isdisjoint(rulebooks))
    shelf().turns = (*shelf().turns, chapter)
    return chapter


def effect(
    *types: type[Message], stage: Stage = Stage.AFTER, book: str | Iterable[str] | None = None, only: int = ALWAYS
) -> Callable[[E], E]:
    books = frozenset([book] if isinstance(book, str) else book or ())
    return _taking_effect(_last_chapter(books).effect(*types, stage=stage, only=only))


def on_revision(tidy: Tidy) -> Tidy:
    return _taking_effect(_last_chapter(frozenset()).on_revision)(tidy)


def authorises_entry(authoriser: Authoriser) -> Authoriser:
    return _taking_effect(_last_chapter(frozenset()).authorises_entry)(authoriser)


def switch_off(*rules: str) -> None:
    shelf().switch_off(*rules)


def agenda(model: type[Message], rulebooks: frozenset[str], occasion: int) -> Agenda:
    return shelf().under(rulebooks).agenda(model, occasion)


def agendas(rulebooks: frozenset[str]) -> tuple[dict[type[Message], Agenda], ...]:
    return shelf().under(rulebooks).agendas


def handling(model: type[Message], rulebooks: frozenset[str]) -> Handling:
    judges, effects = agenda(model, rulebooks, EVERY_OCCASION)
    return Handling(tuple(Judge(*judge) for judge in judges), effects)


# These were the registries. They are now copies, to be read.
_CHAPTERS = [(turn, chapter) for turn in shelf().turns for chapter in turn.in_turn()]
JUDGES = [(each.types, each.judge) for each in shelf().checks]
EFFECTS = [
    (
        each.types,
        each.stage,
        frozenset(name for name, book in shelf().books.items() if book is turn) - shelf().everywhere,
        each.apply,
    )
    for turn, chapter in _CHAPTERS
    for each in chapter.effects
]
ONLY = {each.judge.check: each.only for each in shelf().checks} | {
    each.apply: each.only for _, chapter in _CHAPTERS for each in chapter.effects
}
REVISIONS = [tidy for _, chapter in _CHAPTERS for tidy in chapter.tidies]
