"""The train register: what a box's book says of each message, in the light of the section just before it."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, TypeVar

from domain.findings import Stamp
from domain.layout import Direction
from domain.messages import TYPES
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.messages.base import Message, Observation
from domain.messages.codec import names_in
from domain.messages.holds import HoldsCleared, LineAct
from domain.messages.records import RegisterNoted
from domain.messages.working import SlwEnded, SlwInstituted
from domain.occupancy.register import reported
from domain.recorded import Recorded
from domain.rules.shelf import under
from domain.scene import Scene

T = TypeVar("T")
Kind = Literal["heading", "train", "duty", "note", "entry"]


# What every box of a section enters, wherever it was done. A rulebook may add to these.
_FOR_EVERY_BOX: tuple[type[Message], ...] = (
    SlwInstituted,
    SlwEnded,
    op.ManualBlockStarted,
    op.ManualBlockEnded,
    op.WorkStarted,
    LineAct,
    HoldsCleared,
)


def written_types() -> list[str]:
    """What people do and write. The equipment's own reports stay in the logger."""
    return [
        tag
        for tag, model in TYPES.items()
        if model is RegisterNoted or not issubclass(model, Observation | eq.SignalCleared)
    ]


class Written(NamedTuple):
    """One line of the book."""

    kind: Kind
    text: str
    # With a heading, the book is ruled off above this line.
    heading: str | None = None
    train: str | None = None
    direction: Direction | None = None
    line: str | None = None
    # When the train entered the section, and when it arrived or passed here.
    departed: int | None = None
    arrived: int | None = None
    # P.A: the pilot accompanied it. P.D: the pilot despatched it.
    pilot: str | None = None
    # On an arrival, the message that `departed` is taken from.
    entered: Message | None = None


def concerns(scene: Scene, message: Message, box: str | None) -> bool:
    """Whether a box enters this in its register. With no box, whether it is in the section's own record."""
    if isinstance(message, op.WorkChange):
        return message.section is not None or any(work.id == message.work for work in scene.state.works.values())
    if box is None:
        named = [name for _, kind, name in names_in(message) if kind == "signal"]
        return not named or isinstance(message, op.WorkStarted) or any(name in scene.plan.signals for name in named)
    if box not in (*scene.plan.places, *scene.plan.approaches):
        return False
    if isinstance(message, op.DutyChange | RegisterNoted):
        return message.location in (box, None)
    if isinstance(message, (_FOR_EVERY_BOX, under(scene).for_every_box)) or box in _places(scene, message):
        return True
    return message.by is not None and any(scene.holder(op.post(role, box)) == message.by for role in op.LOCAL_ROLES)


def _places(scene: Scene, message: Message) -> set[str | None]:
    plan, places = scene.plan, set[str | None]()
    for _, kind, name in names_in(message):
        if kind in ("location", "end"):
            places.add(name)
        elif kind == "signal":
            places.add(plan.worked_from.get(name))
        elif kind == "staff" and name in plan.staffs:
            places.add(plan.staffs[name].location)
    return places.union(*(display.boxes_concerned(scene, message) for display in under(scene).displays))


def written(scene: Scene, recorded: Recorded, entry_of: Callable[[Stamp], Message | None]) -> Written:
    """A refused request rules nothing off, and has no times. A struck entry keeps its times, to stay legible.

    `entry_of` finds an earlier message: an arrival carries the mark that its train was given on entering.
    """
    message = recorded.message
    text = message.text if isinstance(message, RegisterNoted) else f"{message.told().rstrip('.')}."
    train = getattr(message, "train", None)
    if recorded.refused:
        return Written("entry", text, train=train)
    match message:
        case SlwInstituted():
            pilot = f" The pilot is {message.pilot}." if message.pilot else ""
            return _ruled(recorded, text + pilot, "Single line working instituted")
        case SlwEnded() if heading := _first(display.restored(scene) for display in under(scene).displays):
            return _ruled(recorded, text, heading)
        case op.TrainEntered():
            direction = scene.plan.heading_from(message.location)
            mark = _pilot_mark(message)
            text = " ".join(
                filter(None, (text, *(display.remark(scene, message) for display in under(scene).displays)))
            )
            return Written("train", text, None, train, direction, message.line, recorded.at, None, mark)
        case op.TrainReport():
            if (known := reported(scene, message)) is None:
                return Written("train", text, train=train, arrived=recorded.at)
            entry, times = entry_of(known.entered), (known.entered.at, recorded.at)
            return Written("train", text, None, train, known.direction, known.line, *times, _pilot_mark(entry), entry)
        case op.DutyChange():
            relieved = scene.holder(message.post) if isinstance(message, op.DutyStarted) else None
            return Written("duty", text if relieved in (None, message.by) else f"{text[:-1]}, relieving {relieved}.")
    return Written("note" if isinstance(message, RegisterNoted) else "entry", text, train=train)


def _ruled(recorded: Recorded, text: str, heading: str) -> Written:
    return Written("heading", text, heading) if recorded.stands else Written("entry", text)


def _pilot_mark(entry: Message | None) -> str | None:
    if not isinstance(entry, op.TrainEntered):
        return None
    return "P.A" if entry.accompanied else "P.D" if entry.pilot else None


def brought_forward(scene: Scene) -> tuple[int, str] | None:
    """For a period that opens during a working: when that was instituted, and its blocked line."""
    return _first(display.brought_forward(scene) for display in under(scene).displays)


def _first(answers: Iterable[T | None]) -> T | None:
    return next(filter(None, answers), None)
