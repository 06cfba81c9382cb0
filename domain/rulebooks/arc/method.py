"""Single line working under a network controller, as shared code and other rulebooks see it."""

from collections.abc import Iterator

from domain.checklist import Ask, Checklist, Opening
from domain.messages.base import WorkingAct
from domain.rulebooks.arc.checklist import REMINDERS, checklist
from domain.rulebooks.arc.messages import AuthorityFulfilled
from domain.rulebooks.arc.state import CONTROL
from domain.rules.method import InForce, MethodOfWorking
from domain.scene import Scene


class ControllerMethod(MethodOfWorking):
    rulebook = "ARC"
    role = "network_controller"
    reminders = REMINDERS
    own_fields = {"slw.instituted": ("planned",)}
    preparations = (Opening("Block a signal", "signal.blocked"), Opening("Give the assurances", "assurance.given"))

    def in_force(self, scene: Scene) -> InForce | None:
        working = CONTROL.of(scene).working
        return InForce(working.instituted, (working.blocked_line,), working.single_line) if working else None

    def is_active(self, scene: Scene) -> bool:
        """An authority can outlast its working."""
        state = CONTROL.of(scene)
        return bool(state.working or state.authorities)

    def checklist(self, scene: Scene, ask: Ask) -> Checklist | None:
        return checklist(scene, ask)

    def keeps_trains_at(self, scene: Scene, location: str) -> bool:
        return location in CONTROL.of(scene).noncrossing

    def said_to_have_gone(self, scene: Scene, message: WorkingAct) -> Iterator[tuple[str, str]]:
        if isinstance(message, AuthorityFulfilled):
            for authority in CONTROL.of(scene).authorities:
                # At a limit between the ends the train is meant to be on the line still.
                if authority.id == message.authority and authority.limit in scene.plan.ends:
                    yield authority.line, authority.train

    def openings(self, scene: Scene, checklist: Checklist, here: str | None) -> Iterator[Opening]:
        yield Opening("Issue an authority", "authority.issued")
