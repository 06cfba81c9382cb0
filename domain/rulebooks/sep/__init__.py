"""Keeping trains apart: the purpose that every standard shares, on every line, whatever it can report."""

from domain.rulebooks.sep import acts, catalogue, trains, work
from domain.rules.rulebook import Rulebook

SEP = Rulebook(
    "SEP",
    standard="Separation",
    title="Keeping trains apart",
    rules=catalogue.RULES,
    chapters=(trains.CHAPTER, work.CHAPTER, acts.CHAPTER),
    everywhere=True,
    occasions=catalogue.OCCASIONS,
)
