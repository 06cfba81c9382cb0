"""The rulebooks that a process has, indexed, and what a section under some of them does with each message."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from domain.chosen import chosen
from domain.messages.base import Message
from domain.messages.group import Group
from domain.messages.working import SlwInstituted
from domain.rules.chapter import EVERY_OCCASION, Chapter, Check, Effect, Tidy
from domain.rules.rulebook import Rulebook
from domain.scene import Scene

# Plain tuples, which unpack in a third of the time that named ones take.
Judges = tuple[tuple[str, str, Check], ...]
Agenda = tuple[Judges, tuple[Effect, ...]]


class Package(NamedTuple):
    """The distribution that provides a rulebook."""

    name: str
    version: str


class Shelf:
    def __init__(
        self,
        books: Sequence[Rulebook],
        turns: Sequence[Chapter],
        groups: Sequence[Group],
        added: Mapping[str, Package] = {},
    ) -> None:
        """`books` are in the order that they are listed. `turns` has them, and the chapters that every section has, in
        the order that they run. `groups` are types of message, in the order that they are named in a sentence; the
        rest of each rulebook's follow. `added` says where each rulebook that is not built in came from.
        """
        self.books = {book.name: book for book in books}
        self.turns, self.added = turns, added
        self.in_turn = [turn for turn in turns if isinstance(turn, Rulebook)]
        self.nameable = [book.name for book in books if not book.everywhere]
        self.everywhere = frozenset(book.name for book in books if book.everywhere)
        self.standards = {book.name: (book.standard, book.title) for book in books}
        self.catalogue = {rule.id: rule for book in books for rule in book.rules}
        self.groups = list(dict.fromkeys([*groups, *(group for book in books for group in book.messages)]))
        self.types = {tag: model for group in self.groups for tag, model in group.by_tag.items()}
        self.readers: dict[type[Message], tuple[str, ...]] = {}
        for book in books:
            for model in (model for group in book.messages for model in group.types):
                self.readers[model] = (*self.readers.get(model, ()), book.name)
        self.memories = tuple(book.memory for book in books if book.memory)
        self.papers = [book.papers for book in books if book.papers]
        self.signing = {model: papers for papers in self.papers for model in papers.signing}
        self._switched_off: frozenset[str] = frozenset()
        self.read_chapters()

    def read_chapters(self) -> None:
        """Sections made from now on are judged by the chapters as they now stand."""
        chapters = [chapter for turn in self.turns for chapter in turn.in_turn()]
        self.checks = [check for chapter in chapters for check in chapter.checks]
        self.held_rules = {rule: held for chapter in chapters for rule, held in chapter.held_rules.items()}
        designs = {rule: faults for chapter in chapters for rule, faults in chapter.designs.items()}
        self.designs = {rule: designs[rule] for rule in self.catalogue if rule in designs}
        self._under: dict[frozenset[str], Under] = {}

    def under(self, rulebooks: frozenset[str]) -> "Under":
        if rulebooks not in self._under:
            self._under[rulebooks] = Under(self, rulebooks, self._switched_off)
        return self._under[rulebooks]

    def switch_off(self, *rules: str) -> None:
        """Leaves exactly these rules out of sections made from now on. Only for testing the tests."""
        self._switched_off = frozenset(rules)
        self.read_chapters()


class Under:
    """What all the sections under the same rulebooks share."""

    def __init__(self, shelf: Shelf, rulebooks: frozenset[str], switched_off: frozenset[str]) -> None:
        self.rules = frozenset(rule.id for rule in shelf.catalogue.values() if rule.applies(rulebooks)) - switched_off
        self.books = [book for book in shelf.books.values() if book.where(rulebooks)]
        self.methods = tuple(book.method for book in self.books if book.method)
        # Who is asked about such a section. A built-in rulebook always is, so that it can close what a revision ends.
        left_out = [shelf.books[name] for name in shelf.added if name not in rulebooks]
        asked = [book for book in shelf.books.values() if book not in left_out]
        self.in_turn = [book for book in shelf.in_turn if book in asked]
        self.displays = [book.display for book in asked]
        self.for_every_box = tuple(model for display in self.displays for model in display.for_every_box)
        self.papers = [book.papers for book in asked if book.papers]
        self.tidies: list[Tidy] = [
            *(tidy for turn in shelf.turns if turn not in left_out for each in turn.in_turn() for tidy in each.tidies),
            *(book.memory.forget for book in left_out if book.memory),
        ]
        # A check goes by its rule, since one rulebook can bring another's rule into force.
        self._checks = [check for check in shelf.checks if check.judge.rule in self.rules]
        turns = [turn for turn in shelf.turns if turn.where(rulebooks)]
        chapters = [chapter for turn in turns for chapter in turn.in_turn() if chapter.where(rulebooks)]
        self.authorisers = [authoriser for chapter in chapters for authoriser in chapter.authorisers]
        self.observers = [observer for chapter in chapters for observer in chapter.observers]
        self._effects = sorted((each for chapter in chapters for each in chapter.effects), key=lambda each: each.stage)
        # Each `agenda` so far: by occasion, then type of message. A section reads this for every message.
        self.agendas: tuple[dict[type[Message], Agenda], ...] = tuple({} for _ in range(EVERY_OCCASION + 1))

    def agenda(self, model: type[Message], occasion: int = EVERY_OCCASION) -> Agenda:
        """The checks and effects that have something to do with a type of message, on this occasion."""
        known = self.agendas[occasion]
        if model not in known:
            checks = (each for each in self._checks if issubclass(model, each.types) and not each.only & ~occasion)
            effects = (each for each in self._effects if issubclass(model, each.types) and not each.only & ~occasion)
            known[model] = tuple((*each.judge,) for each in checks), tuple(each.apply for each in effects)
        return known[model]

    def whose_working(self, message: SlwInstituted) -> str:
        """Empty if no rulebook here has a method of working."""
        claiming = [method for method in self.methods if method.claims(message)]
        return next((method.rulebook for method in (*claiming, *self.methods[-1:])), "")


def shelf() -> Shelf:
    found: Shelf = chosen()
    return found


def under(scene: Scene) -> Under:
    return shelf().under(scene.plan.rulebooks)
