"""Single line working with a pilot, as shared code and other rulebooks see it."""

from collections.abc import Iterator

from domain.checklist import Ask, Checklist, Opening
from domain.findings import Stamp
from domain.messages.working import SlwInstituted
from domain.rulebooks.vic.checklist import REMINDERS, checklist
from domain.rulebooks.vic.state import PILOT
from domain.rulebooks.vic.working import latest, outstanding, relieved_by
from domain.rules.method import Cancellation, InForce, MethodOfWorking
from domain.scene import Scene


class PilotMethod(MethodOfWorking):
    rulebook = "VIC"
    role = "signaller"
    reminders = REMINDERS
    own_fields = {"slw.instituted": ("location", "pilot", "signals"), "train.entered": ("pilot", "accompanied")}

    def in_force(self, scene: Scene) -> InForce | None:
        if (working := PILOT.of(scene).working) is None:
            return None
        return InForce(working.instituted.since, (working.blocked_line, *working.also_blocked), working.single_line)

    def is_active(self, scene: Scene) -> bool:
        return PILOT.of(scene).working is not None

    def checklist(self, scene: Scene, ask: Ask) -> Checklist | None:
        return checklist(scene, ask)

    def claims(self, message: SlwInstituted) -> bool:
        return message.pilot is not None or message.location is not None

    def relieves(self, scene: Scene, train: str) -> str | None:
        case = relieved_by(PILOT.of(scene).working, train)
        return case.train if case else None

    def cancellation(self, scene: Scene, instituted: Stamp) -> Cancellation | None:
        if (working := latest(scene)) is None or working.instituted.since != instituted:
            return None
        waiting = list(outstanding(working))
        if not working.cancelled:
            return Cancellation(None, None, waiting)
        times = [holder.acknowledged.since.at for holder in working.holders.values() if holder.acknowledged]
        return Cancellation(working.cancelled.since.at, None if waiting else max(times, default=None), waiting)

    def openings(self, scene: Scene, checklist: Checklist, here: str | None) -> Iterator[Opening]:
        if (working := PILOT.of(scene).working) is None or working.cancelled:
            yield Opening(
                f"Request entry to {checklist.blocked_line}", "train.entered", {"line": checklist.blocked_line}
            )
        yield Opening("Permit a train", "entry.permitted", {"location": here})
