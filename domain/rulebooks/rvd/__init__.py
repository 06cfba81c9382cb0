"""ARTC ANSY 500: signals, the authority to enter a line, and switching a box in and out."""

from domain.rulebooks.rvd import boxes, catalogue, signals
from domain.rules.rulebook import Rulebook

RVD = Rulebook(
    "RVD",
    standard="ARTC ANSY 500",
    title="Rail Vehicle Detection System",
    rules=catalogue.RULES,
    chapters=(boxes.CHAPTER, signals.CHAPTER),
    needs_ends=False,
    needs=catalogue.NEEDS,
    occasions=catalogue.OCCASIONS,
)
