"""The exact content of each form and authority, so that a signature can be tied to what was signed.

The ledger keeps the SHA-256 of these bytes for ever. Change a field only under a new `VERSION`.
"""

import json
from dataclasses import replace
from typing import Any

from domain.findings import Stamp
from domain.messages.base import Message
from domain.messages.controller import AuthorityReadBack
from domain.messages.pilot import FormSigned, PilotRelieved
from domain.messages.pilot_duties import PilotSigned
from domain.messages.relief import ReliefRepeated, ReliefSigned, TrainDisabled
from domain.messages.working import SlwCancelled, SlwInstituted
from domain.rules.vic.institution import drafted
from domain.rules.vic.relief import instructed
from domain.rules.vic.working import latest, relieved_by
from domain.scene import Scene
from domain.state.common import Mark
from domain.state.controller import Authority
from domain.state.pilot import Disabled, Pilot, Working
from domain.times import micros, moment

VERSION = 1
SIGNING: frozenset[type[Message]] = frozenset(
    {
        SlwInstituted,
        PilotRelieved,
        PilotSigned,
        FormSigned,
        SlwCancelled,
        TrainDisabled,
        ReliefRepeated,
        ReliefSigned,
        AuthorityReadBack,
    }
)

Content = dict[str, Any]


def signed_content(scene: Scene, message: Message) -> bytes | None:
    """What a message signs, from the state before it. None if it signs nothing, or there was nothing to sign.

    The signer is not part of it, so all who sign one form sign the same bytes.
    """
    content = _content(scene, message)
    return None if content is None else as_bytes(content)


def as_bytes(content: Content) -> bytes:
    """Compact UTF-8 JSON, with its keys sorted."""
    return json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def _content(scene: Scene, message: Message) -> Content | None:
    working = latest(scene)
    match message:
        case SlwInstituted() if message.rulebook(scene.plan.rulebooks) == "VIC":
            return form_2414(scene, _under_its_pilot(drafted(scene, message, _stamp(message)), message))
        case PilotRelieved() if working and working is scene.state.pilot.working:
            return form_2414(scene, _under_its_pilot(replace(working, series=working.series + 1), message))
        case FormSigned(form="2414") | PilotSigned() if working:
            return form_2414(scene, working)
        case FormSigned(form="2415") if working and working.cancelled:
            return form_2415(scene, working, working.cancelled)
        case SlwCancelled() if working and working is scene.state.pilot.working:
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
        case AuthorityReadBack():
            live = [each for each in scene.state.controller.authorities if each.id == message.authority]
            return movement_authority(scene, live[-1]) if live else None
    return None


def _stamp(message: Message) -> Stamp:
    return Stamp(micros(message.time), message.id, message.source)


def _made_by(message: Message, person: str) -> Mark:
    return Mark(person, _stamp(message))


def _under_its_pilot(working: Working, message: SlwInstituted | PilotRelieved) -> Working:
    return replace(working, pilot=Pilot(message.pilot, _stamp(message), None) if message.pilot else None)


def _entry(stamp: Stamp) -> Content:
    """The ledger entry that made a document. Its time is in UTC, so that no change of layout can alter it."""
    return {"id": stamp.id, "source": stamp.source, "time": moment(stamp.at).isoformat()}


def _act(mark: Mark) -> Content:
    return {"by": mark.name, **_entry(mark.since)}


def _document(scene: Scene, name: str, **fields: Any) -> Content:
    return {"version": VERSION, "document": name, "section": scene.plan.id, **fields}


def _working(scene: Scene, working: Working) -> Content:
    return {
        "between": scene.plan.ends,
        "blocked_line": working.blocked_line,
        "single_line": working.single_line,
        "instituted": {**_act(working.instituted), "location": working.location},
    }


def form_2414(scene: Scene, working: Working) -> Content:
    pilot = {"name": working.pilot.name, **_entry(working.pilot.since)} if working.pilot else None
    fields = {"pilot": pilot, "series": working.series, "signals": working.signals}
    return _document(scene, "form 2414", **_working(scene, working), **fields)


def form_2415(scene: Scene, working: Working, cancelled: Mark) -> Content:
    return _document(scene, "form 2415", **_working(scene, working), cancelled=_act(cancelled))


def relief_authority(scene: Scene, train: str, declared: Mark, place: str | None, metres: float | None) -> Content:
    length = None if metres is None else f"{metres:.9g}"
    fields = {"train": train, "declared": _act(declared), "place": place, "length_metres": length}
    return _document(scene, "driver's relief authority", **fields)


def _disabled(scene: Scene, case: Disabled) -> Content:
    authority = relief_authority(scene, case.train, case.declared, case.place, case.length_metres)
    return {"disabled": authority, "pilot_with_disabled_train": case.with_pilot}


def train_authority(scene: Scene, case: Disabled) -> Content | None:
    if not (given := case.authority):
        return None
    fields = {"train": given.train, "from": given.location, "to": given.destination, "issued": _act(given.issued)}
    return _document(scene, "train authority", **_disabled(scene, case), **fields)


def written_instruction(scene: Scene, case: Disabled) -> Content | None:
    if not (given := case.instruction):
        return None
    fields = {"train": given.train, "issued": _act(given.issued)}
    return _document(scene, "written instruction", **_disabled(scene, case), **fields)


def movement_authority(scene: Scene, authority: Authority) -> Content:
    return _document(
        scene,
        "movement authority",
        authority=authority.id,
        train=authority.train,
        line=authority.line,
        location=authority.location,
        limit=authority.limit,
        issued=_entry(authority.issued),
        details=authority.details,
    )
