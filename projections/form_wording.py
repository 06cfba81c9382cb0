"""What each form says, in words and in boxes. The fields are the standards'; the wording is our own."""

from datetime import datetime
from typing import Any, NamedTuple

from domain.forms import Content
from domain.plan import Plan
from domain.times import micros
from domain.words import listed
from projections.narrative import local
from projections.paperwork import Document

NOT_STATED = "NOT STATED"


class Wording(NamedTuple):
    title: str
    # The clause that calls for it.
    under: str
    paragraphs: list[str]
    fields: dict[str, str]
    # Whose signatures it takes.
    signed_by: str | None


def wording(document: Document) -> Wording:
    words = {"2414": _order, "2415": _cancellation, "AMA": _movement, "DRA": _relief, "TA": _train, "WI": _instruction}
    return words[document.kind](document, document.content, document.plan)


def _when(act: Content, plan: Plan) -> str:
    return local(micros(datetime.fromisoformat(act["time"])), plan.zone, whole=True)


def _line(name: str, plan: Plan) -> str:
    label = plan.lines[name].name if name in plan.lines else name
    return name if label == name else f"{label} ({name})"


def _between(content: Content) -> str:
    return listed(content["between"]) if content["between"] else f"the ends of {content['section']}"


def _addressee(document: Document) -> dict[str, str]:
    return {"To": f"{document.holder}, {document.post}"} if document.holder else {}


def _order(document: Document, content: Content, plan: Plan) -> Wording:
    made, pilot = content["instituted"], content["pilot"]
    blocked, single = _line(content["blocked_line"], plan), _line(content["single_line"], plan)
    signals = [
        plan.name_of(name) + (f" at {box}" if (box := plan.worked_from.get(name)) else "")
        for name in content["signals"]
    ]
    name = pilot["name"] if pilot else NOT_STATED
    paragraphs = [
        f"Between {_between(content)}, {blocked} is obstructed. Trains in both directions are to use {single}.",
        f"The pilot is {name}. Let a train onto the single line only when the pilot is with you and sends it.",
        "Keep to this order until the pilot brings you a fresh one, or its cancellation on form 2415.",
    ]
    fields = {
        **_addressee(document),
        "Made at": made["location"] or NOT_STATED,
        "Instituted by": made["by"],
        "Instituted": _when(made, plan),
        "Pilot": name,
        "Pilot appointed": _when(pilot, plan) if pilot else NOT_STATED,
        "Set of forms": f"{content['series']}" + (", in place of the earlier set" if content["series"] > 1 else ""),
        "Obstructed line": blocked,
        "Single line": single,
        "Between": _between(content),
        "Signals to be passed at stop, on the pilot's authority": "\n".join(signals) or "None",
    }
    signed_by = None if document.holder else "Noted by (on the pilot's copy only)"
    return Wording("Single line working order", "ARTC Section 14, rule 3", paragraphs, fields, signed_by)


def _cancellation(document: Document, content: Content, plan: Plan) -> Wording:
    made, cancelled = content["instituted"], content["cancelled"]
    blocked, single = _line(content["blocked_line"], plan), _line(content["single_line"], plan)
    paragraphs = [
        f"Single line working over {single} between {_between(content)} is cancelled. Both lines go back to their "
        "ordinary use.",
        f"No train may use {blocked} until every holder of form 2414 has acknowledged this cancellation.",
    ]
    fields = {
        **_addressee(document),
        "Cancelled by": cancelled["by"],
        "Cancelled": _when(cancelled, plan),
        "Working made at": made["location"] or NOT_STATED,
        "Instituted by": made["by"],
        "Instituted": _when(made, plan),
        "Between": _between(content),
        "Obstructed line": blocked,
        "Single line": single,
    }
    if not document.holder:
        fields["Still to acknowledge"] = "\n".join(document.awaited) or "Nobody"
    return Wording("Cancellation order", "ARTC Section 14, rule 9", paragraphs, fields, "Signatures")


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
    line, details = _line(content["line"], plan), content["details"]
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
        "Issued": _when(content["issued"], plan),
    }
    title = "Movement authority" if document.right_direction else "Alternative movement authority"
    return Wording(title, "Arc Infrastructure Rule 5027, clause 4", paragraphs, fields, "Read back")


def _disabled(content: Content, plan: Plan) -> dict[str, str]:
    length = content["length_metres"]
    return {
        "Disabled train": content["train"],
        "Where it stands": content["place"] or NOT_STATED,
        "Its length": f"{length} m" if length else NOT_STATED,
        "Declared by": content["declared"]["by"],
        "Declared": _when(content["declared"], plan),
    }


def _relief(document: Document, content: Content, plan: Plan) -> Wording:
    paragraphs = [
        f"To the train controller: train {content['train']} cannot go on, and needs a relief train.",
        "It stays where it is until the relief comes, and is protected towards the end that you name.",
    ]
    fields = {**_disabled(content, plan), "Section": plan.section.name}
    return Wording("Driver's relief authority", "ARTC Section 14, rule 12(a)", paragraphs, fields, "Driver")


def _relief_fields(content: Content, plan: Plan) -> dict[str, str]:
    return {
        **_disabled(content["disabled"], plan),
        "The pilot": "Stays with the disabled train" if content["pilot_with_disabled_train"] else "Rides on the relief",
        "Issued by": content["issued"]["by"],
        "Issued": _when(content["issued"], plan),
    }


def _train(document: Document, content: Content, plan: Plan) -> Wording:
    destination = content["to"] or NOT_STATED
    paragraphs = [
        f"Train {content['train']} may enter the single line at {content['from']} to relieve train "
        f"{content['disabled']['train']}, and is to take it to {destination}.",
        "Stop 2 km short of it, then close up at 15 km/h at most. Once coupled, test the brake's continuity, and wait "
        "for the train controller's permission to move.",
    ]
    fields = {"Relief train": content["train"], "Enters at": content["from"], "Take the disabled train to": destination}
    fields |= _relief_fields(content, plan)
    return Wording("Train authority", "ARTC Section 14, rule 12(b)", paragraphs, fields, "Signaller and driver")


def _instruction(document: Document, content: Content, plan: Plan) -> Wording:
    paragraphs = [
        f"To the driver of train {content['train']}: train {content['disabled']['train']} is disabled on the single "
        "line, at the place given below.",
        "Show this to the pilot, and do not enter without the pilot aboard and a train authority.",
    ]
    fields = {"Relief train": content["train"], **_relief_fields(content, plan)}
    return Wording("Written instruction", "ARTC Section 14, rule 13", paragraphs, fields, "Driver of the relief train")
