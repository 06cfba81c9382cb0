"""What each VIC form says, in words and in boxes. The fields are the standard's; the wording is our own."""

from domain.plan import Plan
from domain.rules.content import NOT_STATED, Content, line_named, when
from domain.rules.papers import Document, Wording
from domain.words import listed


def wording(document: Document) -> Wording:
    words = {"2414": _order, "2415": _cancellation, "DRA": _relief, "TA": _train, "WI": _instruction}
    return words[document.kind](document, document.content, document.plan)


def _between(content: Content) -> str:
    return listed(content["between"]) if content["between"] else f"the ends of {content['section']}"


def _addressee(document: Document) -> dict[str, str]:
    return {"To": f"{document.holder}, {document.post}"} if document.holder else {}


def _order(document: Document, content: Content, plan: Plan) -> Wording:
    made, pilot = content["instituted"], content["pilot"]
    blocked, single = line_named(content["blocked_line"], plan), line_named(content["single_line"], plan)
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
        "Instituted": when(made, plan),
        "Pilot": name,
        "Pilot appointed": when(pilot, plan) if pilot else NOT_STATED,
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
    blocked, single = line_named(content["blocked_line"], plan), line_named(content["single_line"], plan)
    paragraphs = [
        f"Single line working over {single} between {_between(content)} is cancelled. Both lines go back to their "
        "ordinary use.",
        f"No train may use {blocked} until every holder of form 2414 has acknowledged this cancellation.",
    ]
    fields = {
        **_addressee(document),
        "Cancelled by": cancelled["by"],
        "Cancelled": when(cancelled, plan),
        "Working made at": made["location"] or NOT_STATED,
        "Instituted by": made["by"],
        "Instituted": when(made, plan),
        "Between": _between(content),
        "Obstructed line": blocked,
        "Single line": single,
    }
    if not document.holder:
        fields["Still to acknowledge"] = "\n".join(document.awaited) or "Nobody"
    return Wording("Cancellation order", "ARTC Section 14, rule 9", paragraphs, fields, "Signatures")


def _disabled(content: Content, plan: Plan) -> dict[str, str]:
    length = content["length_metres"]
    return {
        "Disabled train": content["train"],
        "Where it stands": content["place"] or NOT_STATED,
        "Its length": f"{length} m" if length else NOT_STATED,
        "Declared by": content["declared"]["by"],
        "Declared": when(content["declared"], plan),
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
        "Issued": when(content["issued"], plan),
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
