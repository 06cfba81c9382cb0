"""The XCK rules. They come from published incident reports, not from a standard, so they have no clause."""

from domain.catalogue.rule import Rule
from domain.rules.needs import TRACKS, Need

RULES = [
    Rule(
        "XCK-1",
        "cross-check",
        "",
        "A train is reported arrived complete, or its authority fulfilled, but after the reaction time detection "
        "still shows the line occupied and no other train accounts for it.",
    ),
    Rule(
        "XCK-2",
        "cross-check",
        "",
        "During single line working, detection shows a movement onto a line that no recorded train or work on track "
        "covers.",
        revisable=True,
    ),
    Rule(
        "XCK-3",
        "cross-check",
        "",
        "Work on track starts with a train on its line that it does not name, with a signal at proceed or an unused "
        "authority onto it, with no protection, or with its protecting signals not at stop and blocked. Or detection "
        "shows a movement into it.",
        revisable=True,
    ),
    Rule("XCK-4", "cross-check", "", "Points that are recorded as secured are then detected moving."),
    Rule(
        "XCK-5",
        "cross-check",
        "",
        "A person's entry or correction is recorded more than 15 min after the time that it claims, or any entry more "
        "than 5 s before it. Judged in the live service only.",
    ),
    Rule("XCK-6", "cross-check", "", "A train is lost to detection."),
    Rule(
        "XCK-7",
        "cross-check",
        "",
        "A track circuit bobs or flickers. One that keeps doing so gives one finding a day, with a count.",
        revisable=True,
        in_any_order=True,
    ),
    Rule(
        "XCK-8", "cross-check", "", "A train is reported that never entered, or a number enters that is in the section."
    ),
]


NEEDS = {
    **dict.fromkeys(("XCK-1", "XCK-2", "XCK-6", "XCK-7"), TRACKS),
    "XCK-4": Need("points", lambda plan: "points" in plan.equipment.values()),
}
OCCASIONS = {
    "XCK-1": "no train was reported gone from a line whose tracks report",
    "XCK-2": "no movement was detected during single line working",
    "XCK-4": "no points were detected while recorded as secured",
    **dict.fromkeys(("XCK-6", "XCK-7"), "no track between the ends of a section was seen to clear"),
    "XCK-5": "it is judged in the live service only",
}
