"""How a controller's working is shown: in `state`, on the diagram, in reports and in the train register."""

from collections.abc import Iterator

from domain.facts import Fact
from domain.layout import Signal
from domain.messages.base import Message
from domain.rulebooks.arc import messages as acts
from domain.rulebooks.arc.authorities import live
from domain.rulebooks.arc.state import CONTROL, Authority
from domain.rules.display import Among, Display, LeaveToPass, Open, Tone
from domain.scene import Scene


class ControllerDisplay(Display):
    notes = {"infield": "Infield protection at {name}"}
    for_every_box = (acts.AssuranceGiven, acts.NoncrossingEstablished, acts.NoncrossingRemoved)

    def facts(self, scene: Scene, among: Among) -> Iterator[Fact]:
        state = CONTROL.of(scene)
        if among == "protection":
            yield from (Fact("sign", place, "placed", since) for place, since in state.signs.items())
            yield from (Fact("infield", place, "placed", since) for place, since in state.infield.items())
        elif among == "working":
            if working := state.working:
                lines = f"{working.blocked_line} blocked; trains use {working.single_line}; by {working.by}"
                yield Fact("working", "single line, controller", "in force", working.instituted, lines)
            for place, mark in state.noncrossing.items():
                yield Fact("noncrossing", place, "established", mark.since, mark.name and f"worker {mark.name}")
        elif among == "authorities":
            yield from map(_fact_of, state.authorities)

    def at_place(self, scene: Scene, place: str, attendant: str | None) -> Iterator[tuple[str, Tone]]:
        if place in CONTROL.of(scene).noncrossing:
            yield "non-crossing location", "blue"
        if place in CONTROL.of(scene).signs:
            yield "station limits sign", "blue"

    def trains_in(self, scene: Scene, message: Message) -> Iterator[str]:
        if isinstance(message, acts.AuthorityAct):
            yield from (each.train for each in CONTROL.of(scene).authorities if each.id == message.authority)

    def still_open(self, scene: Scene) -> Iterator[Open]:
        for each in CONTROL.of(scene).authorities:
            yield Open(
                f"Movement authority {each.id}, {each.location} to {each.limit}", f"train {each.train}", each.issued
            )

    def leave_to_pass(self, scene: Scene, line: str, signal: Signal, train: str | None) -> LeaveToPass | None:
        for each in CONTROL.of(scene).authorities:
            its_own = train in (None, each.train) and (each.line, each.direction) == (line, signal.direction)
            if its_own and signal.id in (each.details.get("signals") or ()):
                return LeaveToPass(each.train, f"movement authority {each.id}", each.issued)
        return None

    def boxes_concerned(self, scene: Scene, message: Message) -> Iterator[str]:
        noncrossing = CONTROL.of(scene).noncrossing
        if isinstance(message, acts.AuthorityIssued):
            # It may run through a non-crossing location that it does not name.
            yield from noncrossing
        elif isinstance(message, acts.AuthorityAct) and (authority := live(scene, message)):
            yield from (authority.location, authority.limit, *noncrossing)
        elif isinstance(message, acts.NoncrossingAdvised) and message.location is None:
            yield from noncrossing
        elif isinstance(message, acts.ExitAuthorised) and (train := scene.state.trains.get(message.train)):
            yield scene.plan.end_of(train.direction)

    def restored(self, scene: Scene) -> str | None:
        return "Normal working restored" if CONTROL.of(scene).working else None

    def brought_forward(self, scene: Scene) -> tuple[int, str] | None:
        working = CONTROL.of(scene).working
        return (working.instituted.at, working.blocked_line) if working else None


def _fact_of(each: Authority) -> Fact:
    stages = {"completed": each.completed, "in use": each.used or each.started, "read back": each.read_back}
    stage, since = next(((stage, at) for stage, at in stages.items() if at), ("issued", each.issued))
    return Fact("authority", each.id, stage, since, f"train {each.train} from {each.location} to {each.limit}")
