"""ARTC Section 14: single line working with a pilot. Importing a module here registers its rules."""

from domain.rules.vic import (
    duties,
    entry,
    forms,
    institution,
    journeys,
    pilot,
    relief,
    relief_record,
    resumption,
    separation,
)

__all__ = [
    "duties",
    "entry",
    "forms",
    "institution",
    "journeys",
    "pilot",
    "relief",
    "relief_record",
    "resumption",
    "separation",
]
