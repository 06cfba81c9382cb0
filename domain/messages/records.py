"""Entries about the record itself."""

from typing import Literal

from domain.messages.base import Location, Observation, Person, SectionId, TrainId
from domain.messages.group import Group
from domain.words import Name, Text


class Correction(Observation):
    """Strikes a wrong entry through. `strikes` is its id; the right entry, if any, is a message of its own."""

    type: Literal["entry.struck"]
    said = "{by} struck through entry {strikes}: {reason}"
    by: Person
    strikes: Name
    strikes_source: Name | None = None
    reason: Text


class RegisterNoted(Observation):
    """A free-text entry in a box's train register."""

    type: Literal["register.noted"]
    said = "{by} noted at {location}: {text}"
    by: Person
    location: Location
    section: SectionId | None = None
    train: TrainId | None = None
    text: Text


GROUP = Group(
    "The record itself",
    (Correction, RegisterNoted),
    menu="The register",
    labels={"strikes": "Id of the wrong entry", "strikes_source": "Its source"},
)
