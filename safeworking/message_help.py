"""Describes each message type from its model: its fields in words, and an example. Help and the manual share it."""

import shlex
from typing import NamedTuple

from domain.messages import TYPES
from domain.messages.base import Observation
from domain.rules.shelf import shelf
from domain.words import listed
from safeworking.typed.shapes import Shape, shapes

ENVELOPE = ("id", "source", "type", "time", "precision", "request")

_NAMING = {
    "end": "an end of the section",
    "location": "a location",
    "train": "a train's number",
    "person": "a person",
    "points": "a set of points",
    "staff": "a half pilot staff",
    "release": "a maintenance release",
    "crossing": "a level crossing",
}
# Examples, by field or else by what the field names. Most suit examples/layouts/pilot-working.toml.
_SAMPLES = {
    "line": "up-main",
    "location": "ALDER",
    "end": "ALDER",
    "train": "9141",
    "person": "sig-alder",
    "track": "U1",
    "signal": "A5",
    "points": "A7",
    "control": "RS1",
    "staff": "S1",
    "release": "MR1",
    "crossing": "LX1",
    "staffs": "S1,S2",
    "blocked_line": "down-main",
    "pilot": "pilot-1",
    "officer": "po-1",
    "limit": "CEDAR",
    "destination": "ALDER",
    "disabled": "8302",
    "metres": "400",
    "length_metres": "650",
    "speed_kmh": "15",
    "stock_2414": "12",
    "stock_2415": "12",
    "work": "W1",
    "authority": "A1",
    "strikes": "4711",
    "place": "km 42.3",
    "reason": "Wrong train number",
    "text": "Fog until 07:00",
}


class Described(NamedTuple):
    name: str
    shape: Shape
    required: bool
    default: object

    @property
    def option(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def holds(self) -> str:
        """What goes in the field, in words."""
        shape = self.shape
        if shape.base is bool:
            return "yes or no" + (
                "" if self.required or self.default is None else f", {_yes(self.default)} if left out"
            )
        if shape.words:
            said = listed(shape.words.values(), "or")
        elif shape.base is not str:
            unit = "metres" if "metres" in self.name else "km/h" if self.name.endswith("kmh") else ""
            said = unit or "a number"
        else:
            said = _NAMING.get(shape.names or "") or (f"a {shape.names}" if shape.names else "text")
        said = f"a list, each {said}" if shape.many else said
        return f"{said}; or none" if shape.detail else said


def _yes(value: object) -> str:
    return "yes" if value else "no"


def summary(tag: str) -> str:
    return " ".join((TYPES[tag].__doc__ or "").split())


def can_be_requested(tag: str) -> bool:
    return not issubclass(TYPES[tag], Observation)


def fields_of(tag: str) -> list[Described]:
    """A type's own fields, with those that are required first."""
    fields = TYPES[tag].model_fields
    own = [Described(name, shapes(tag)[name], f.is_required(), f.default) for name, f in fields.items()]
    return sorted((field for field in own if field.name not in ENVELOPE), key=lambda field: not field.required)


def _sample(field: Described) -> str:
    shape = field.shape
    if shape.base is bool:
        return "yes"
    return next(iter(shape.words.values()), None) or _SAMPLES.get(field.name) or _SAMPLES.get(shape.names or "", "1")


def example(tag: str, verb: str) -> str:
    worked = next((group.examples[tag] for group in shelf().groups if tag in group.examples), {})
    words = ["safeworking", verb, tag]
    for field in fields_of(tag):
        if field.name in worked or (field.required and field.name != "section"):
            words += [field.option, worked.get(field.name) or _sample(field)]
    return shlex.join(words)
