"""Makes a message's fields from what people type: any letter case, yes and no, lists in one cell."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from domain.errors import BadInput, Problem, quoted, unknown_name
from domain.messages import TYPES
from domain.railway import Railways
from safeworking.file_account import Account, Contradiction
from safeworking.typed import cells
from safeworking.typed.cells import Cell, fault, folded, shown
from safeworking.typed.shapes import Shape, shapes

NONE = frozenset({"none", "nil", "null", "[]"})
MAX_SPELLINGS = 100_000


@cache
def all_fields() -> frozenset[str]:
    return frozenset(name for model in TYPES.values() for name in model.model_fields)


@cache
def _types() -> dict[str, str]:
    return {folded(tag): tag for tag in TYPES}


def type_named(text: str) -> str:
    if text in TYPES:
        return text
    if tag := _types().get(folded(text)):
        return tag
    raise fault(unknown_name("message type", text, TYPES) if text else "is empty. Fill it in.", "type")


class Names:
    """The layout's names, found in any letter case; and one spelling for each train and person in an import."""

    def __init__(self, railways: Railways) -> None:
        self.known: dict[str, set[str]] = {}
        for railway in railways.railways:
            for kind, names in railway.index.items():
                self.known.setdefault(kind, set()).update(names)
            self.known.setdefault("line", set()).update(line for plan in railway.plans.values() for line in plan.lines)
        self.known["end"] = self.known.get("location", set())
        self._spelt: dict[tuple[str, str], list[str]] = {}
        for kind, known in self.known.items():
            for name in known:
                self._spelt.setdefault((kind, loose(name)), []).append(name)
        self._first: dict[tuple[str, str], str] = {}

    def find(self, kind: str, text: str) -> str | None:
        if text in self.known.get(kind, ()):
            return text
        spelt = self._spelt.get((kind, loose(text)), [])
        return spelt[0] if len(spelt) == 1 else None

    def in_layout(self, kind: str, cell: Cell, field: str) -> str:
        """An unknown name is left for the layout to refuse, unless a spreadsheet is the cause."""
        text = cells.as_text(cell, field)
        if name := self.find(kind, text):
            return name
        if cause := cells.conversion(cell):
            raise fault(cause, field)
        if text == as_number_id(text) and any(as_number_id(name) == text for name in self.known.get(kind, ())):
            raise fault(cells.number_cause(text), field)
        return text

    def one_spelling(self, kind: str, text: str, field: str, account: Account) -> str:
        if len(self._first) > MAX_SPELLINGS:
            self._first.clear()
        if kind == "train" and (number := as_number_id(text)) is not None:
            other = self._first.setdefault(("number", number), text)
            if loose(other) != loose(text) and number in (other, text):
                both = f"trains {other} and {text} both appear: {cells.number_cause(number)}"
                raise Contradiction(Problem(both, field))
        first = self._first.setdefault((kind, loose(text)), text)
        if first != text:
            account.note(f"{text!r} was read as {first!r}, from which it differs only in letter case or spaces.")
        return first


def loose(name: str) -> str:
    return " ".join(name.casefold().split())


def as_number_id(text: str) -> str | None:
    """What a spreadsheet would make of this, if it takes it for a number."""
    match = re.fullmatch(r"(\d{1,20})(?:[eE](\d\d?))?", text, re.ASCII)
    return str(int(match[1]) * 10 ** int(match[2] or 0)) if match else None


class Fields:
    def __init__(self, names: Names, account: Account, decimal_comma: bool = False) -> None:
        self.names, self.account, self.decimal_comma = names, account, decimal_comma

    def from_cells(self, tag: str, filled: Iterable[tuple[str, Cell]]) -> dict[str, Any]:
        """The data of a message of this type, from the cells that are not empty."""
        data: dict[str, Any] = {"type": tag}
        problems: list[Problem] = []
        known = shapes(tag)
        for field, cell in filled:
            shape = known.get(field)
            word = shown(cell).casefold()
            try:
                if word in cells.DASHES and shape and shape.detail:
                    raise fault('a dash could mean "none" or "not stated". Write none, or leave it empty.', field)
                if word in cells.DASHES:
                    continue
                if shape:
                    data[field] = self._value(shape, cell, field, word)
                elif word not in ("no", "false", *NONE):
                    raise fault(f"{tag} has no {field}, but the cell holds {quoted(shown(cell))}. Empty it.", field)
            except Contradiction:
                raise
            except BadInput as error:
                problems += error.problems
        if problems:
            raise BadInput(*problems)
        return data

    def from_json(self, given: dict[str, Any]) -> dict[str, Any]:
        """JSON has its own numbers and lists, so only its spelling is put right."""
        data = {folded(key) or key: value for key, value in given.items()}
        if len(data) < len(given):
            raise BadInput("a field is given twice, in different spellings. Keep one.")
        if not isinstance(data.get("type"), str):
            return data
        data["type"] = type_named(data["type"].strip())
        for field, shape in shapes(data["type"]).items():
            value = data.get(field)
            if isinstance(value, list):
                data[field] = [self._spelling(shape, item, field) for item in value]
            elif value is not None:
                data[field] = self._spelling(shape, value, field)
        return data

    def _spelling(self, shape: Shape, value: Any, field: str) -> Any:
        if shape.base is bool and type(value) in (str, int):
            return cells.as_boolean(str(value).strip(), field)
        if not isinstance(value, str):
            return value
        return shape.words.get(folded(value)) or self.names.find(shape.names or "", value) or value

    def _value(self, shape: Shape, cell: Cell, field: str, word: str) -> Any:
        if word in NONE and not (word in shape.words or self.names.find(shape.names or "", word)):
            if shape.many and not (word == "null" and shape.nullable):
                return []
            if shape.nullable:
                return None
        if shape.detail and word in ("n/a", "na", "?", "unknown", "not stated"):
            raise fault(f'{word} could mean "none" or "not stated". Write none, or leave it empty.', field)
        if not shape.many:
            return self.single(shape, cell, field)
        return [self.single(shape, item, field) for item in self._items(shape, cell)]

    def _items(self, shape: Shape, cell: Cell) -> list[Cell]:
        if not isinstance(cell, str) or self.names.find(shape.names or "", cell):
            return [cell]
        closed = bool(shape.words) or shape.names in self.names.known
        marks = r"[,;|\n]| & | and " if closed or shape.names else r"[,;|\n]"
        inner = cell[1:-1] if cell[0] + cell[-1] in ("[]", "()") else cell
        items: list[Cell] = []
        for item in filter(None, (part.strip().strip("\"'") for part in re.split(marks, inner))):
            # Spaces, + and / part a list only where each part is then a known name.
            parts = re.split(r"[\s+/]+", item)
            known = [shape.words.get(folded(p)) or self.names.find(shape.names or "", p) for p in (item, *parts)]
            items += parts if not known[0] and all(known[1:]) else [item]
        return items

    def single(self, shape: Shape, cell: Cell, field: str) -> Any:
        if shape.base is bool:
            return cells.as_boolean(cell, field)
        if shape.base is not str:
            number = cells.as_number(cell, field, self.decimal_comma)
            return int(number) if shape.base is int and abs(number) < 2**53 and number == int(number) else number
        text = cells.as_text(cell, field)
        if shape.words:
            return shape.words.get(folded(text.removesuffix(".0")), text)
        if shape.prose:
            return text
        if shape.names and shape.names not in ("train", "person"):
            return self.names.in_layout(shape.names, cell, field)
        text = cells.as_id(cell, field, train=shape.names == "train")
        if shape.names or field in ("authority", "work"):
            return self.names.one_spelling(shape.names or field, text, field, self.account)
        return text
