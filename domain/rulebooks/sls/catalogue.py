"""The SLS rules."""

from domain.catalogue.rule import Rule
from domain.rules.needs import AUTOMATICS, ENTRY_SIGNALS, Need, on_a_line

RULES = [
    Rule(
        "SLS-1",
        "held",
        "7.1.2",
        "An entry signal needs every entry signal at the other end at stop, with no unused authority to pass one.",
    ),
    Rule("SLS-2", "held", "7.1.2", "An entry signal needs every intermediate signal for the other direction at stop."),
    Rule(
        "SLS-3",
        "held",
        "7.1.2",
        "An entry signal needs the tracks from its overlap to the other end clear, except under a train going the "
        "same way, or on a track that `diverges` while its points are detected in that lie.",
    ),
    Rule("SLS-4", "held", "7.1.2", "An entry signal needs both half pilot staffs in their locks.", also=("BID",)),
    Rule("SLS-5", "held", "7.1.2", "An entry signal needs every releasing switch normal."),
    Rule("SLS-6", "held", "7.1.2", "An entry signal needs every ground frame's trap normal."),
    Rule("SLS-7", "held", "7.1.2", "An entry signal needs the line's other points detected normal."),
    Rule("SLS-8", "held", "7.1.2", "An entry signal needs every level crossing's directional control normal."),
    Rule(
        "SLS-9",
        "held",
        "7.1.2",
        "An entry signal needs its block control closed, and clears only after 15 s of that without a break. A line "
        "with `delayed_pick` needs no wait.",
    ),
    Rule(
        "SLS-10",
        "gate",
        "7.1.3",
        "A pilot staff is joined only from the two halves of one line, both out of their locks. No half goes back "
        "while it is joined.",
        also=("BID",),
    ),
    Rule(
        "SLS-11",
        "gate",
        "7.1.3",
        "An authority to pass an entry signal needs the opposing entry signals at stop, and no known train or unused "
        "authority in the other direction. While a half staff is out, it needs the joined staff too.",
        also=("BID",),
    ),
    Rule(
        "SLS-12",
        "design",
        "7.1.3, 7.1.4",
        "Each half staff stands at an entry signal of its own line and end, so that the layout gives its inscription "
        "and its lock plate.",
    ),
]


NEEDS = {
    **dict.fromkeys(("SLS-1", "SLS-3", "SLS-11"), ENTRY_SIGNALS),
    "SLS-2": AUTOMATICS,
    **dict.fromkeys(("SLS-4", "SLS-10"), on_a_line("half pilot staffs", lambda line: line.staffs)),
    "SLS-5": on_a_line("releasing switches", lambda line: line.releasing_switches),
    "SLS-6": on_a_line("traps", lambda line: line.traps),
    "SLS-7": on_a_line("other points", lambda line: line.points),
    "SLS-8": on_a_line("crossing controls", lambda line: line.crossing_controls),
    "SLS-9": Need("block controls", lambda plan: any(signal.block_control for signal in plan.signals.values())),
}
