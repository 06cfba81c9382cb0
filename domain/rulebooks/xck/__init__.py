"""Cross-checks of paper against telemetry. Each raises a discrepancy, and refuses nothing."""

from domain.rulebooks.xck import catalogue, detection, entries, trackside, trains
from domain.rulebooks.xck.state import CROSSCHECKS
from domain.rules.rulebook import Rulebook

XCK = Rulebook(
    "XCK",
    standard="Cross-check",
    title="Paper against telemetry",
    rules=catalogue.RULES,
    chapters=(entries.CHAPTER, trackside.CHAPTER, trains.CHAPTER, detection.CHAPTER),
    memory=CROSSCHECKS,
    everywhere=True,
    needs=catalogue.NEEDS,
    occasions=catalogue.OCCASIONS,
)
