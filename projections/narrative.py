"""The record in plain sentences."""

from datetime import tzinfo

from domain.folding import Recorded
from domain.messages.base import Message
from domain.messages.codec import names_in
from domain.messages.controller import AuthorityAct
from domain.messages.equipment import TrackReport
from domain.scene import Scene
from domain.times import moment


def local(at: int, zone: tzinfo, *, whole: bool = False) -> str:
    """A time as it is read out: local, and with its offset, so that the hour when clocks go back is not in doubt."""
    time = moment(at, zone)
    fraction = f".{time.microsecond:06}".rstrip("0") if time.microsecond and not whole else ""
    return f"{time:%Y-%m-%d %H:%M:%S}{fraction} {time.isoformat(timespec='seconds')[19:]}"


def sentence(recorded: Recorded) -> str:
    """A refused or struck entry never reads as something that happened."""
    message = recorded.message
    said = message.told().rstrip(".")
    if message.by and message.by not in said:
        said += f" (by {message.by})"
    if message.request:
        said = f"{'REFUSED request' if recorded.refused else 'Request granted'}: {said}"
    return f"STRUCK THROUGH: {said}." if recorded.struck_by else f"{said}."


def trains_in(scene: Scene, message: Message) -> set[str]:
    """The trains that a message is about: those it names, and those that the section ties to what it names."""
    trains = {name for _, kind, name in names_in(message) if kind == "train"}
    if isinstance(message, TrackReport):
        there = scene.state.signalling.occupations.get(message.track)
        trains |= {there.train} if there and there.train else set()
    elif isinstance(message, AuthorityAct):
        trains |= {each.train for each in scene.state.controller.authorities if each.id == message.authority}
    return trains
