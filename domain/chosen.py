"""The shelf of rulebooks that this process judges by: the built-in ones, until `safeworking.bootstrap` adds to them.

Rulebooks are made of messages, findings and state, so the modules that define those cannot import them. They look
here instead, and each gives a type to the part that it reads.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")

_choose: Callable[[], Any]
_shelf: Any = None


def choose_with(choose: Callable[[], Any]) -> None:
    """`choose` is not called until a rulebook is needed, so a command that needs none starts quickly."""
    global _choose, _shelf
    _choose, _shelf = choose, None


def chosen() -> Any:
    global _shelf
    if _shelf is None:
        _shelf = _choose()
    return _shelf


class View(Mapping[K, V]):
    """One of the shelf's indexes. Read it when it is needed, and not on import: the choice may not be made by then."""

    def __init__(self, index: Callable[[Any], Mapping[K, V]]) -> None:
        self._index = index

    def __getitem__(self, key: K) -> V:
        return self._index(chosen())[key]

    def __contains__(self, key: object) -> bool:
        return key in self._index(chosen())

    def __iter__(self) -> Iterator[K]:
        return iter(self._index(chosen()))

    def __len__(self) -> int:
        return len(self._index(chosen()))
