"""The exact content of each VIC form. Signatures are tied to these bytes, so no field may change."""

from dataclasses import replace

from domain.findings import Stamp
from domain.messages.base import Message
from domain.messages.working import SlwInstituted
from domain.rulebooks.vic.institution import drafted
from domain.rulebooks.vic.messages.duties import PilotSigned
from domain.rulebooks.vic.messages.pilot import FormSigned, PilotRelieved, SlwCancelled
from domain.rulebooks.vic.messages.relief import ReliefRepeated, ReliefSigned, TrainDisabled
from domain.rulebooks.vic.relief import instructed
from domain.rulebooks.vic.state import PILOT, Disabled, Pilot, Working
from domain.rulebooks.vic.working import latest, relieved_by
from domain.rules.content import Content, act_of, document_of, entry_of
from domain.scene import Scene
from domain.state.common import Mark
from domain.times import micros


def signed_by(scene: Scene, message: Message) -> Content | None:
    working = latest(scene)
    match message:
        case SlwInstituted() if message.rulebook(scene.plan.rulebooks) == "VIC":
            return form_2414(scene, _under_its_pilot(drafted(scene, message, _stamp(message)), message))
        case PilotRelieved() if working and working is PILOT.of(scene).working:
            return form_2414(scene, _under_its_pilot(replace(working, series=working.series + 1), message))
        case FormSigned(form="2414") | PilotSigned() if working:
            return form_2414(scene, working)
        case FormSigned(form="2415") if working and working.cancelled:
            return form_2415(scene, working, working.cancelled)
        case SlwCancelled() if working and working is PILOT.of(scene).working:
            return form_2415(scene, working, working.cancelled or _made_by(message, message.by))
        case TrainDisabled():
            declared = _made_by(message, message.by)
            return relief_authority(scene, message.train, declared, message.place, message.length_metres)
        case ReliefSigned(document="written_instruction"):
            case = instructed(scene, message.train)
            return written_instruction(scene, case) if case else None
        case ReliefSigned() | ReliefRepeated():
            case = relieved_by(working, message.train)
            return train_authority(scene, case) if case else None
    return None


def _stamp(message: Message) -> Stamp:
    return Stamp(micros(message.time), message.id, message.source)


def _made_by(message: Message, person: str) -> Mark:
    return Mark(person, _stamp(message))


def _under_its_pilot(working: Working, message: SlwInstituted | PilotRelieved) -> Working:
    return replace(working, pilot=Pilot(message.pilot, _stamp(message), None) if message.pilot else None)


def _working(scene: Scene, working: Working) -> Content:
    return {
        "between": scene.plan.ends,
        "blocked_line": working.blocked_line,
        "single_line": working.single_line,
        "instituted": {**act_of(working.instituted), "location": working.location},
    }


def form_2414(scene: Scene, working: Working) -> Content:
    pilot = {"name": working.pilot.name, **entry_of(working.pilot.since)} if working.pilot else None
    fields = {"pilot": pilot, "series": working.series, "signals": working.signals}
    return document_of(scene, "form 2414", **_working(scene, working), **fields)


def form_2415(scene: Scene, working: Working, cancelled: Mark) -> Content:
    return document_of(scene, "form 2415", **_working(scene, working), cancelled=act_of(cancelled))


def relief_authority(scene: Scene, train: str, declared: Mark, place: str | None, metres: float | None) -> Content:
    length = None if metres is None else f"{metres:.9g}"
    fields = {"train": train, "declared": act_of(declared), "place": place, "length_metres": length}
    return document_of(scene, "driver's relief authority", **fields)


def _disabled(scene: Scene, case: Disabled) -> Content:
    authority = relief_authority(scene, case.train, case.declared, case.place, case.length_metres)
    return {"disabled": authority, "pilot_with_disabled_train": case.with_pilot}


def train_authority(scene: Scene, case: Disabled) -> Content | None:
    if not (given := case.authority):
        return None
    fields = {"train": given.train, "from": given.location, "to": given.destination, "issued": act_of(given.issued)}
    return document_of(scene, "train authority", **_disabled(scene, case), **fields)


def written_instruction(scene: Scene, case: Disabled) -> Content | None:
    if not (given := case.instruction):
        return None
    fields = {"train": given.train, "issued": act_of(given.issued)}
    return document_of(scene, "written instruction", **_disabled(scene, case), **fields)
