"""The SEP rules."""

from domain.catalogue.rule import Rule

RULES = [
    Rule(
        "SEP-1",
        "gate",
        "",
        "No signal, authority, entry or leave to come out of a siding lets a train onto a line against a known train, "
        "a portion, an unused authority or a signal at proceed. A train that is turned away by points, one at a stand "
        "that a shunt goes towards, and one that is being assisted, are excepted. Only a controller, or a signaller or "
        "officer in charge in the section, takes a train off the line between the ends.",
        gives_way=True,
    ),
    Rule(
        "SEP-2",
        "gate",
        "",
        "While work on track stands, no train is let onto its line and its protecting signals are not unblocked or "
        "cleared, except for a train that its protection officer has admitted. A request to start work needs the line "
        "free of trains that it does not name, of unused authorities and of signals at proceed.",
        gives_way=True,
    ),
]

OCCASIONS = {"SEP-2": "no train was let onto a line while work on track stood"}
