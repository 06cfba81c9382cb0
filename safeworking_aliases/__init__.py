"""Keeps every released Python name working from where it was. `table` lists what has moved.

A moved module is the very same object under both names. Nothing is imported until it is asked for.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from safeworking_aliases.table import MODULES, NAMES, PROPERTIES


def install() -> None:
    """Each released package calls this first, so that it comes before any import of what is in them."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


def _gone_from() -> dict[str, dict[str, str]]:
    """By today's module: what it once had, a submodule included, and where each is now."""
    gone: dict[str, dict[str, str]] = {}
    for old, new in (MODULES | NAMES).items():
        parent, _, name = old.rpartition(".")
        parent = MODULES.get(parent, parent)
        if new != f"{parent}.{name}":
            gone.setdefault(parent, {})[name] = new
    return gone


_GONE_FROM = _gone_from()


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _Moved())  # type: ignore[arg-type]
        if (name in _GONE_FROM or name in PROPERTIES) and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _WithOldNames(spec.loader)  # type: ignore[assignment]
            return spec
        return None


class _Moved:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _WithOldNames:
    """Loads a module as usual, and then lets it answer for what has left it."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        gone = _GONE_FROM.get(module.__name__, {})

        def old_name(name: str) -> Any:
            if name not in gone:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return resolve_name(gone[name])

        if gone:
            vars(module)["__getattr__"] = old_name
        for name, maker in PROPERTIES.get(module.__name__, {}).items():
            owner, _, attribute = name.partition(".")
            setattr(getattr(module, owner), attribute, resolve_name(maker)(attribute))
