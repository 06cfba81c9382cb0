"""The movement authority: its exact content, what it says, and how it stands. No field of its content may change."""

from collections.abc import Iterator
from typing import Any

from domain.findings import Stamp
from domain.messages.base import Message
from domain.plan import Plan
from domain.recorded import Recorded
from domain.rulebooks.arc import messages as acts
from domain.rulebooks.arc.authorities import is_wrong, live
from domain.rulebooks.arc.state import CONTROL, Authority
from domain.rules.content import NOT_STATED, Content, document_of, entry_of, line_named, when
from domain.rules.papers import Cabinet, Document, Face, FormKind, Papers, Signature, Wording
from domain.scene import Scene


class ControllerPapers(Papers):
    kinds = {"AMA": FormKind()}
    signing = (acts.AuthorityReadBack,)
    followed = (acts.AuthorityIssued, acts.AuthorityReadBack, acts.AuthorityCancelled, acts.AuthorityFulfilled)

    def signed_by(self, scene: Scene, message: Message) -> Content | None:
        authority = live(scene, message) if isinstance(message, acts.AuthorityReadBack) else None
        return movement_authority(scene, authority) if authority else None

    def before(self, cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
        match message := recorded.message:
            case acts.AuthorityReadBack() if authority := live(scene, message):
                cabinet.sign(authority.issued, Signature("Read back", recorded))
            case acts.AuthorityCancelled() | acts.AuthorityFulfilled() if authority := live(scene, message):
                cabinet.close(authority.issued, Face(message.type.partition(".")[2].capitalize(), recorded))

    def after(self, cabinet: Cabinet, scene: Scene, recorded: Recorded) -> None:
        state = CONTROL.of(scene)
        standing = {each.issued: each for each in state.authorities}
        if authority := standing.get(scene.now):
            file = cabinet.latest("ARC") if state.working else None
            made = cabinet.put(Document("AMA", recorded, movement_authority(scene, authority), scene.plan, file))
            made.right_direction = not is_wrong(scene, authority)
            cabinet.lapse(recorded, [each for each in cabinet.unmarked("AMA") if each.stamp not in standing])

    def wording(self, document: Document) -> Wording:
        return _movement(document, document.content, document.plan)

    def still_out(self, scene: Scene) -> Iterator[Stamp]:
        return (each.issued for each in CONTROL.of(scene).authorities)

    def next_signature(self, document: Document, done: set[str]) -> dict[str, Any] | None:
        return None if done else {"type": "authority.read_back", "authority": document.content["authority"]}


def movement_authority(scene: Scene, authority: Authority) -> Content:
    return document_of(
        scene,
        "movement authority",
        authority=authority.id,
        train=authority.train,
        line=authority.line,
        location=authority.location,
        limit=authority.limit,
        issued=entry_of(authority.issued),
        details=authority.details,
    )


def _detail(details: Content, name: str, plan: Plan) -> str:
    """To say "none" is not the same as to leave it out."""
    value: Any = details.get(name)
    if name not in details:
        return NOT_STATED
    if value is None or value == []:
        return "None"
    if isinstance(value, list):
        return ", ".join(map(plan.name_of, value) if name == "signals" else value)
    return f"{value:.9g} km/h" if name == "speed_kmh" else str(value)


def _movement(document: Document, content: Content, plan: Plan) -> Wording:
    line, details = line_named(content["line"], plan), content["details"]
    direction = "right" if document.right_direction else "wrong"
    paragraphs = [
        f"Train {content['train']} may run from {content['location']} to {content['limit']} on {line}, in the "
        f"{direction} direction, and no further.",
        "Read this authority back to the network controller before moving.",
    ]
    boxes = {
        "route": "Route",
        "points": "Points to check and secure",
        "signals": "Signals to be passed at stop",
        "speed_kmh": "Speed limit",
        "crossings": "Level crossings",
        "reports": "Report at",
    }
    fields = {
        "Authority number": content["authority"],
        "Train": content["train"],
        "Line": line,
        "From": content["location"],
        "Limit of authority": content["limit"],
        "Direction": direction.capitalize(),
        **{label: _detail(details, name, plan) for name, label in boxes.items()},
        "Issued by": details["by"],
        "Issued": when(content["issued"], plan),
    }
    title = "Movement authority" if document.right_direction else "Alternative movement authority"
    return Wording(title, "Arc Infrastructure Rule 5027, clause 4", paragraphs, fields, "Read back")
