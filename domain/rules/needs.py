"""What a layout must list before a rule has anything to look at. An audit names it when the rule goes unchecked."""

from collections.abc import Callable
from typing import NamedTuple

from domain.layout import Line
from domain.plan import Plan


class Need(NamedTuple):
    # It reads as "the layout lists no ...".
    what: str
    listed_in: Callable[[Plan], object]


def on_a_line(what: str, has: Callable[[Line], object]) -> Need:
    return Need(what, lambda plan: any(map(has, plan.lines.values())))


ENTRY_SIGNALS = on_a_line("entry signals", lambda line: line.signals_of("entry"))
AUTOMATICS = on_a_line("automatic signals", lambda line: line.signals_of("automatic"))
TRACKS = Need(
    "track circuits between two ends", lambda plan: plan.ends and any(line.tracks for line in plan.lines.values())
)
