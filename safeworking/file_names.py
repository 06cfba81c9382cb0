"""How an option picks out a file by name."""

from pathlib import PurePath


def is_called(file: str | PurePath, name: str) -> bool:
    """By its whole path, by the end of it, or by a pattern such as `alder-*.csv`."""
    return str(file) == name or (bool(PurePath(name).parts) and PurePath(file).match(name))
