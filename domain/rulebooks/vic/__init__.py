"""ARTC Section 14: single line working with a pilot."""

from domain.messages.working import GROUP as START_AND_END
from domain.rulebooks.vic import (
    catalogue,
    duties,
    entry,
    forms,
    institution,
    journeys,
    pilot,
    relief,
    relief_record,
    resumption,
    revision,
    separation,
)
from domain.rulebooks.vic.display import PilotDisplay
from domain.rulebooks.vic.messages import GROUPS
from domain.rulebooks.vic.method import PilotMethod
from domain.rulebooks.vic.papers.status import PilotPapers
from domain.rulebooks.vic.state import PILOT
from domain.rules.rulebook import Rulebook

VIC = Rulebook(
    "VIC",
    standard="ARTC Section 14",
    title="Single Line Working, Rules 1 to 14",
    rules=catalogue.RULES,
    chapters=(
        duties.CHAPTER,
        entry.CHAPTER,
        forms.CHAPTER,
        institution.CHAPTER,
        journeys.CHAPTER,
        pilot.CHAPTER,
        relief.CHAPTER,
        relief_record.CHAPTER,
        resumption.CHAPTER,
        separation.CHAPTER,
        revision.CHAPTER,
        journeys.REVIEW,
        duties.REVIEW,
    ),
    messages=(START_AND_END, *GROUPS),
    memory=PILOT,
    method=PilotMethod(),
    display=PilotDisplay(),
    papers=PilotPapers(),
    needs_directions=True,
)
