"""Attributes that have left a released class. This imports nothing, as it runs while their module is loading."""

from typing import Any


def rulebooks_part(key: str) -> property:
    """`state.pilot`, which is now `state.books["pilot"]`."""

    def replace(state: Any, part: object) -> None:
        state.books[key] = part

    return property(lambda state: state.books[key], replace)
