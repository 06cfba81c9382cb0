"""Puts a railway's own rulebook on the shelf, if it can change nothing for the sections that do not name it."""

import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any, get_args, get_type_hints

from pydantic import TypeAdapter

from domain.catalogue.rule import Rule
from domain.errors import SafeworkingError
from domain.messages.base import Message, RulebookAct
from domain.messages.group import tag_of
from domain.messages.working import GROUP as START_AND_END
from domain.rules.rulebook import Rulebook
from domain.rules.shelf import Package, Shelf
from domain.state import Memory

_NAME = "[A-Z][A-Z0-9]{1,11}"
_KINDS = get_args(get_type_hints(Rule)["kind"])


class BadRulebook(SafeworkingError):
    def __init__(self, package: Package, fault: str) -> None:
        super().__init__(package, fault)

    def __str__(self) -> str:
        package, fault = self.args
        which = f"the rulebook in the package {package.name} {package.version}"
        return f"{which} cannot be used: {fault}. Mend the package, or uninstall it."


def with_added(shelf: Shelf, book: object, package: Package) -> Shelf:
    """A new shelf, on which it judges last."""
    if not isinstance(book, Rulebook):
        raise BadRulebook(package, f"its entry point names a {type(book).__name__}, and not a Rulebook")
    if fault := next(_faults(shelf, book), None):
        raise BadRulebook(package, fault)
    return Shelf([*shelf.books.values(), book], [*shelf.turns, book], shelf.groups, {**shelf.added, book.name: package})


def _faults(shelf: Shelf, book: Rulebook) -> Iterator[str]:
    if not re.fullmatch(_NAME, book.name):
        yield f"its name, {book.name!r}, must be 2 to 12 capitals or digits, starting with a capital"
    if book.name in shelf.books:
        yield f"another rulebook is called {book.name}"
    if book.everywhere or any(rule.also for rule in book.rules):
        yield "it applies only where a layout names it, so it cannot use `everywhere` or `also`"
    yield from _rule_faults(book)
    own = [model for group in book.messages if group is not START_AND_END for model in group.types]
    for number, model in enumerate(own):
        yield from _message_faults(model, {*shelf.types, *map(tag_of, own[:number])})
    if book.method and (book.method.rulebook != book.name or START_AND_END not in book.messages):
        yield "its method of working must give the rulebook's name, and its messages must include START_AND_END"
    if book.memory:
        yield from _memory_faults(shelf, book.memory)
    if book.papers:
        taken = [kind for papers in shelf.papers for kind in papers.kinds if kind in book.papers.kinds]
        taken += [tag_of(model) for model in book.papers.signing if model not in own]
        yield from (f"its papers use {name}, which is not its own" for name in taken)


def _rule_faults(book: Rulebook) -> Iterator[str]:
    own: set[str] = set()
    for rule in book.rules:
        if not re.fullmatch(rf"{book.name}-[1-9][0-9]*", rule.id) or rule.id in own:
            yield f"{rule.id!r} cannot be one of its rules. Number them {book.name}-1, {book.name}-2 and so on"
        if rule.kind not in _KINDS:
            yield f"the kind of {rule.id} must be one of {', '.join(_KINDS)}"
        own.add(rule.id)
    for chapter in book.in_turn():
        for rule_id in (*(each.judge.rule for each in chapter.checks), *chapter.designs):
            if rule_id not in own:
                yield f"it has a check for {rule_id}, which is not among its rules"


def _message_faults(model: type[Message], taken: set[str]) -> Iterator[str]:
    name, tag = model.__name__, tag_of(model)
    if not issubclass(model, RulebookAct):
        yield f"its message {name} must be a RulebookAct"
    if not tag:
        yield f'its message {name} needs a type, as in `type: Literal["fog.declared"]`'
    if tag in taken:
        yield f"another message has the type {tag}"
    if not hasattr(model, "said") and model.told is Message.told:
        yield f"its message {name} needs `said`, which puts it in words"


def _memory_faults(shelf: Shelf, memory: Memory[Any]) -> Iterator[str]:
    if memory.clashes or memory.always_stored or any(memory.key == other.key for other in shelf.memories):
        yield "its memory needs a key of its own, such as the rulebook's name, and cannot be `always_stored`"
    try:
        adapter = TypeAdapter(memory.kind)
        kept = is_dataclass(memory.kind) and adapter.validate_json(adapter.dump_json(memory.kind())) == memory.kind()
    except (TypeError, ValueError):
        kept = False
    if not kept:
        yield f"its memory, {memory.kind.__name__}, must be a dataclass of plain data whose fields all have defaults"
