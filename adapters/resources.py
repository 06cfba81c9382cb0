"""Finds the files that travel with the package."""

from pathlib import Path


def examples() -> Path:
    """A wheel carries the examples inside `adapters`; a checkout has them at its top."""
    here = Path(__file__).parent
    return here / "examples" if (here / "examples").is_dir() else here.parent / "examples"
