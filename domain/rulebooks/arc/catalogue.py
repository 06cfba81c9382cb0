"""The ARC rules."""

from domain.catalogue.rule import Rule

RULES: list[Rule] = [
    Rule(
        "ARC-1",
        "gate",
        "2",
        "Only the network controller on duty starts a working, ends it and issues its authorities. "
        "A section has one working at a time.",
    ),
    Rule("ARC-2", "gate", "3", "A working starts with no train on the single line and no authority outstanding."),
    Rule(
        "ARC-3",
        "gate",
        "3",
        "Work on track on the single line is ended or suspended before a working starts, and before a train uses it.",
    ),
    Rule("ARC-4", "gate", "2, 3", "A working starts with the section's entry signals at stop and blocked."),
    Rule(
        "ARC-5",
        "gate",
        "2, 3",
        "The controller gives the five assurances afresh for each working, and a planned one is advertised.",
    ),
    Rule("ARC-6", "gate", "2", "A station limits sign stands 120 m or more before the points."),
    Rule(
        "ARC-7",
        "gate",
        "3.1",
        "In a planned working, a wrong-direction authority needs each one-way active crossing attended or closed.",
    ),
    Rule(
        "ARC-8",
        "gate",
        "2, 3.3, 9",
        "An authority is issued over clear blocks only, with the right-direction signals at stop. Those signals clear, "
        "or are passed, only with no live authority and no wrong-direction train.",
    ),
    Rule(
        "ARC-9",
        "gate",
        "4",
        'An authority gives its route, points, signals, speed, crossings and reports, if only as "none".',
    ),
    Rule(
        "ARC-10",
        "gate",
        "3.2, 4, 9.1",
        "A train enters a block only on its own authority, read back, or in the right direction on the signal. "
        "Nothing enters the unavailable line, or is signalled onto it.",
    ),
    Rule(
        "ARC-11",
        "gate",
        "7",
        "A train leaves the single line only on the controller's authority, given with the road ahead clear and set.",
    ),
    Rule(
        "ARC-12",
        "gate",
        "8",
        "A non-crossing location is set up with the delegate's approval and a worker, while the single line is clear.",
    ),
    Rule(
        "ARC-13",
        "gate",
        "9",
        "A non-crossing location's worker hears of each authority to, through or from it before it is issued.",
    ),
    Rule("ARC-14", "gate", "10", "A non-crossing location is removed only while the single line is clear."),
    Rule("ARC-15", "gate", "11", "An authority is cancelled only before its movement starts."),
    Rule("ARC-16", "gate", "7, 12", "An authority is fulfilled only once its train is complete at or past its limit."),
    Rule(
        "ARC-17",
        "gate",
        "13",
        "Normal working resumes with no authority or train left, and signs, secured points, closed crossings and "
        "blocking all put back.",
    ),
    Rule(
        "ARC-18",
        "duty",
        "3.1 to 3.3, 4 to 6, 8 to 12",
        "Routes are set first. Crews are advised and report. Workers are advised, and place and lift their protection.",
    ),
    Rule("ARC-19", "duty", "14", "The record gives each train's time of departure and of arrival."),
]
