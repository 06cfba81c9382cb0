"""Reads a layout file."""

from pathlib import Path

from adapters.importers.formats.toml_file import Settings
from domain.consistency import contradictions
from domain.errors import BadInput
from domain.layout import Layout
from safeworking.typed.clock import zone_named


def read_layout(path: str | Path) -> Layout:
    """A layout that does not contradict itself. Each problem names its file, line and field."""
    settings = Settings(path, "layout")
    layout = settings.read_as(Layout)
    layout = layout.model_copy(update={"timezone": _spelt(layout.timezone)})
    if problems := list(contradictions(layout)):
        raise settings.refusal(problems)
    return layout


def _spelt(zone: str) -> str:
    """A place's zone in its proper letter case. Anything else is left for `contradictions` to judge."""
    try:
        return str(getattr(zone_named(zone), "key", zone))
    except BadInput:
        return zone
