"""The RVD rules."""

from domain.catalogue.rule import Rule
from domain.rules.needs import ENTRY_SIGNALS, TRACKS, Need

SYSTEM, PROCEED, SWITCHING = "System Description", "Proceed Authority", "Switching in and out"

RULES = [
    Rule(
        "RVD-1",
        "held",
        SYSTEM,
        "A signal shows proceed only while its block and overlap are clear, and hold no lost train.",
    ),
    Rule(
        "RVD-2",
        "held",
        SYSTEM,
        "No conflicting signal shows proceed. Two signals conflict if their blocks share a track, or if either lists "
        "the other in `conflicts`.",
    ),
    Rule("RVD-3", "held", SYSTEM, "The signal's points are detected in the lie that it needs."),
    Rule(
        "RVD-4",
        "gate",
        PROCEED,
        "A train enters a line only on a signal at that end that shows proceed, or did within its reaction time, or "
        "on an authority, which serves one movement. A pilot's or a movement authority counts. No authority or "
        "shunt signal lets a train into an occupied block that a recorded train may still be in.",
        revisable=True,
    ),
    Rule(
        "RVD-5",
        "gate",
        SWITCHING,
        "Switching a box in or out needs the authority of the train controller on duty, and the agreement of the "
        "signallers on duty at the other end of each section and of the protection officer of any work there.",
    ),
    Rule("RVD-6", "gate", SWITCHING, "A box is switched in only while its `approach` tracks are clear."),
    Rule(
        "RVD-7",
        "gate",
        SWITCHING,
        "A box is not switched in or out while one of its sections holds a train under manual block working.",
    ),
    Rule("RVD-8", "gate", SWITCHING, "A box is not switched out while one of its signals protects a worksite."),
    Rule("RVD-9", "gate", SWITCHING, "Switching out records that the closing keys are secured."),
    Rule(
        "RVD-10",
        "duty",
        PROCEED,
        "At a box that keeps a register, each movement that detection shows has an entry for a train or for work on "
        "track.",
        revisable=True,
    ),
]


NEEDS = {
    "RVD-1": Need("signals with a block", lambda plan: any(s.block or s.overlap for s in plan.signals.values())),
    "RVD-2": Need("signals that conflict", lambda plan: any(plan.conflicts.values())),
    "RVD-3": Need("signals with points", lambda plan: any(signal.points for signal in plan.signals.values())),
    "RVD-4": Need(
        "entry signals onto a line between two ends", lambda plan: plan.ends and ENTRY_SIGNALS.listed_in(plan)
    ),
    "RVD-6": Need("approach tracks", lambda plan: plan.approaches),
    **dict.fromkeys(("RVD-5", "RVD-7", "RVD-8", "RVD-9"), Need("boxes", lambda plan: plan.places or plan.approaches)),
    "RVD-10": TRACKS,
}
OCCASIONS = {"RVD-10": "no movement was detected at a box that keeps a register"}
