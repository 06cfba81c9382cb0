"""The record in plain sentences."""

from domain.messages.base import Message
from domain.messages.codec import names_in
from domain.messages.equipment import TrackReport
from domain.recorded import Recorded
from domain.rules.shelf import under
from domain.scene import Scene


def sentence(recorded: Recorded) -> str:
    """A refused or struck entry never reads as something that happened."""
    message = recorded.message
    said = message.told().rstrip(".")
    if message.by and message.by not in said:
        said += f" (by {message.by})"
    said += exactness(message)
    if message.request:
        said = f"{'REFUSED request' if recorded.refused else 'Request granted'}: {said}"
    return f"STRUCK THROUGH: {said}." if recorded.struck_by else f"{said}."


def exactness(message: Message) -> str:
    """What to add, so that a time written to the minute does not pass for an exact one."""
    return " (timed to the minute)" if message.precision == "minute" else ""


def trains_in(scene: Scene, message: Message) -> set[str]:
    """The trains that a message is about: those it names, and those that the section ties to what it names."""
    trains = {name for _, kind, name in names_in(message) if kind == "train"}
    if isinstance(message, TrackReport):
        there = scene.state.signalling.occupations.get(message.track)
        trains |= {there.train} if there and there.train else set()
    return trains.union(*(display.trains_in(scene, message) for display in under(scene).displays))
