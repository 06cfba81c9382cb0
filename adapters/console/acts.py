"""What a person can record in a section, field by field, so that the console's forms follow the message models."""

from typing import Any

from adapters.cli.message_help import Described, can_be_requested, fields_of, summary
from domain.checklist import Checklist
from domain.forms import SIGNING
from domain.messages import TYPES
from domain.messages.operations import LOCAL_ROLES, post
from domain.plan import Plan
from domain.scene import Scene

Data = dict[str, Any]

# Headings, by the module that holds a message's model.
_GROUPS = {
    "working": "The working",
    "pilot": "Protection, forms and the pilot",
    "controller": "Network controller",
    "operations": "People, trains and work on track",
    "equipment": "Signals, points and crossings",
    "pilot_duties": "Duties",
    "relief": "Disabled trains",
    "records": "The register",
}
_LABELS = {
    "slw.instituted location": "Location that institutes it",
    "slw.instituted signals": "Signals to pass at stop on the pilot's authority",
    "by": "Done by",
    "to": "Given to",
    "of": "Start or end",
    "what": "What was said",
    "accompanied": "The pilot rides on it",
    "complete": "The train is complete",
    "pilot_aboard": "The pilot was seen aboard",
    "track_vehicle": "It is a track vehicle",
    "planned": "It was planned",
    "authority": "Authority number",
    "speed_kmh": "Speed in km/h",
    "metres": "Distance in metres",
    "limit": "Limit of authority",
    "reports": "Places to report at",
    "strikes": "Id of the wrong entry",
    "strikes_source": "Its source",
}
# Optional in the model, but nearly always wanted.
_USUAL = {"location", "pilot", "signals", "accompanied", "planned", "destination", "approved_by", "worker", "place"}
_PILOTS_ONLY = {"slw.instituted": ("location", "pilot", "signals"), "train.entered": ("pilot", "accompanied")}


def acts_of(plan: Plan) -> list[Data]:
    acts = []
    for module, group in _GROUPS.items():
        for tag, model in TYPES.items():
            if model.__module__.endswith(f".{module}") and model.is_read_under(plan.rulebooks):
                fields = [_field(plan, tag, each) for each in fields_of(tag) if _applies(plan, tag, each.name)]
                possible = not any(field["required"] and field["choices"] == [] for field in fields)
                if possible and (can_be_requested(tag) or module != "equipment"):  # telemetry is not typed in
                    about = {"type": tag, "group": group, "summary": _gist(tag)}
                    signs = model in SIGNING and (module != "working" or "VIC" in plan.rulebooks)
                    acts.append(about | {"requested": can_be_requested(tag), "signs": signs, "fields": fields})
    return acts


def _gist(tag: str) -> str:
    """The summary's first sentence. The rest is about fields, which the form shows."""
    return summary(tag).replace("`", "").partition(". ")[0].rstrip(".") + "."


def _applies(plan: Plan, tag: str, name: str) -> bool:
    if name in _PILOTS_ONLY.get(tag, ()):
        return "VIC" in plan.rulebooks
    return {"planned": "ARC" in plan.rulebooks, "single_line": len(plan.lines) > 2}.get(name, True)


def _field(plan: Plan, tag: str, field: Described) -> Data:
    shape = field.shape
    kind = "flag" if shape.base is bool else "number" if shape.base is not str else "text"
    label = _LABELS.get(f"{tag} {field.name}") or _LABELS.get(field.name)
    return {
        "name": field.name,
        "label": label or field.name.replace("_", " ").capitalize(),
        "kind": kind,
        "many": shape.many,
        "required": field.required,
        "usual": field.required or shape.detail or field.name in _USUAL,
        "detail": shape.detail,
        "default": field.default if isinstance(field.default, bool) else None,
        "choices": _choices(plan, field),
    }


def _choices(plan: Plan, field: Described) -> list[tuple[str, str]] | None:
    """Each value, with its name in words. None if anything may be typed."""
    kind = field.shape.names
    if field.shape.words:
        return [(word, word.replace("_", " ")) for word in field.shape.words.values()]
    if kind in (None, "train", "person"):
        return None
    places = {"section": (plan.id,), "line": plan.lines, "end": plan.ends, "location": (*plan.places, *plan.approaches)}
    names = places.get(kind, [name for name, its_kind in plan.equipment.items() if its_kind == kind])
    return [(name, plan.name_of(name)) for name in dict.fromkeys(names)]


def openings(scene: Scene, working: Checklist | None, person: str) -> list[Data]:
    """Acts that are always on offer, though the rules may refuse them. The person can change what is suggested."""
    plan = scene.plan
    posts = ((end, post(role, end)) for end in plan.ends for role in LOCAL_ROLES)
    here = next((end for end, name in posts if scene.holder(name) == person), None)

    def act(title: str, kind: str, **suggested: object) -> Data:
        known = {name: value for name, value in suggested.items() if value is not None}
        return {"title": title, "fields": {"type": kind}, "suggested": known}

    sign_on = act("Sign on", "duty.started", role="signaller" if "VIC" in plan.rulebooks else "network_controller")
    if working is None:
        first = [act("Block a signal", "signal.blocked"), act("Give the assurances", "assurance.given")]
        institute = act("Institute single line working", "slw.instituted", location=here)
        return [sign_on, *first * ("ARC" in plan.rulebooks), institute]
    piloted = {"pilot": working.pilot, "accompanied": bool(working.pilot)}
    entry = act("Request entry to the single line", "train.entered", line=working.single_line, location=here, **piloted)
    if working.rulebook == "ARC":
        return [entry, act("Issue an authority", "authority.issued"), sign_on]
    resuming = act(f"Request entry to {working.blocked_line}", "train.entered", line=working.blocked_line)
    cancelled = (paper := scene.state.pilot.working) is None or paper.cancelled is not None
    return [entry, *[resuming] * cancelled, act("Permit a train", "entry.permitted", location=here), sign_on]
