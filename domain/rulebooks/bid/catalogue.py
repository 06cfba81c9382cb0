"""The BID rules."""

from domain.catalogue.rule import Rule
from domain.rules.needs import AUTOMATICS, ENTRY_SIGNALS, Need

RULES = [
    Rule(
        "BID-1",
        "held",
        "8.1.3",
        "An entry or shunt signal needs the entry signals at the other end of its line at stop, with no unused "
        "authority to pass one.",
    ),
    Rule(
        "BID-2",
        "held",
        "8.1.3",
        "An entry or shunt signal needs its line's automatic signals for the other direction at stop.",
    ),
    Rule(
        "BID-3",
        "held",
        "8.1.3, 8.1.4",
        "A reverse entry signal, or an authority to pass one, needs every maintenance key in. Normal running goes on "
        "with a key out.",
    ),
    Rule(
        "BID-4",
        "gate",
        "8.1.3",
        "A following train is signalled in only once the one ahead is past the overlap of the first automatic signal.",
    ),
    Rule(
        "BID-5",
        "held",
        "8.1.3",
        "An entry or shunt signal needs its line clear of trains in the other direction. A shunt signal may clear "
        "towards a train proved at a stand at the exit signal.",
    ),
    Rule(
        "BID-6",
        "gate",
        "8.1.4",
        "A maintenance key comes out only with the reverse entry signals of every line at stop, and no reverse train "
        "or unused reverse authority on any.",
    ),
    Rule(
        "BID-7",
        "design",
        "8.1.2, 8.1.4",
        "Each reverse automatic signal is `paired` with a normal one on another line. A section has three "
        "maintenance releases at most.",
    ),
    Rule(
        "BID-8",
        "design",
        "8.1.5, 8.1.6",
        "Each half staff stands at an entry signal of its own line and end. Its inscription and plate name the line, "
        "and are yellow for the down line and blue for the up line.",
    ),
]


NEEDS = {
    **dict.fromkeys(("BID-1", "BID-4", "BID-5"), ENTRY_SIGNALS),
    "BID-2": AUTOMATICS,
    **dict.fromkeys(("BID-3", "BID-6"), Need("maintenance releases", lambda plan: plan.section.releases)),
}
