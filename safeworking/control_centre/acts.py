"""What a person can record in a section, field by field, so that the console's forms follow the message models."""

from typing import Any

from domain.checklist import Checklist, Opening
from domain.messages import equipment, holds, operations, records
from domain.messages.group import Group
from domain.messages.operations import LOCAL_ROLES, post
from domain.messages.working import GROUP as START_AND_END
from domain.plan import Plan
from domain.rules.method import methods_of
from domain.rules.rulebook import Rulebook
from domain.rules.shelf import shelf
from domain.scene import Scene
from safeworking.message_help import Described, can_be_requested, fields_of, summary

Data = dict[str, Any]


# Whichever message they are in. A group of messages may add its own.
_LABELS = {"by": "Done by", "speed_kmh": "Speed in km/h", "metres": "Distance in metres"}
_USUAL = ("location",)


def acts_of(plan: Plan) -> list[Data]:
    books = shelf().under(plan.rulebooks).books
    signing = {model for book in books if book.papers for model in book.papers.signing}
    acts = []
    for group in _menu(books):
        for tag, model in group.by_tag.items():
            fields = [_field(plan, group, each) for each in fields_of(tag) if _applies(plan, tag, each.name)]
            possible = not any(field["required"] and field["choices"] == [] for field in fields)
            if possible and (can_be_requested(tag) or group is not equipment.GROUP):  # telemetry is not typed in
                about = {"type": tag, "group": group.menu or group.heading, "summary": _gist(tag)}
                acts.append(about | {"requested": can_be_requested(tag), "signs": model in signing, "fields": fields})
    return acts


def _menu(books: list[Rulebook]) -> list[Group]:
    """A working's start and end, each rulebook's chief acts, the everyday ones, and then the rest."""
    own = [group for book in books for group in book.messages]
    starting = [group for group in own if group.heading == START_AND_END.heading]
    chief = [
        next(group for group in book.messages if group not in starting)
        for book in books
        if {*book.messages} - {*starting}
    ]
    return list(dict.fromkeys([*starting, *chief, operations.GROUP, holds.GROUP, equipment.GROUP, *own, records.GROUP]))


def _applies(plan: Plan, tag: str, name: str) -> bool:
    owners = {
        book.name for book in shelf().books.values() if book.method and name in book.method.own_fields.get(tag, ())
    }
    if owners:
        return not owners.isdisjoint(plan.rulebooks)
    return name != "single_line" or len(plan.lines) > 2


def _gist(tag: str) -> str:
    """The summary's first sentence. The rest is about fields, which the form shows."""
    return summary(tag).replace("`", "").partition(". ")[0].rstrip(".") + "."


def _field(plan: Plan, group: Group, field: Described) -> Data:
    shape = field.shape
    kind = "flag" if shape.base is bool else "number" if shape.base is not str else "text"
    label = group.labels.get(field.name) or _LABELS.get(field.name)
    return {
        "name": field.name,
        "label": label or field.name.replace("_", " ").capitalize(),
        "kind": kind,
        "many": shape.many,
        "required": field.required,
        "usual": field.required or shape.detail or field.name in (*_USUAL, *group.usual),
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
    return [
        {
            "title": title,
            "fields": {"type": kind},
            "suggested": {name: value for name, value in suggested.items() if value is not None},
        }
        for title, kind, suggested in _openings(scene, working, person)
    ]


def _openings(scene: Scene, working: Checklist | None, person: str) -> list[Opening]:
    plan, methods = scene.plan, methods_of(scene.plan)
    posts = ((end, post(role, end)) for end in plan.ends for role in LOCAL_ROLES)
    here = next((end for end, name in posts if scene.holder(name) == person), None)
    sign_on = Opening("Sign on", "duty.started", {"role": methods[0].role if methods else "network_controller"})
    if working is None:
        institute = Opening("Institute single line working", "slw.instituted", {"location": here})
        return [sign_on, *(each for method in methods for each in method.preparations), institute]
    entry = {"line": working.single_line, "location": here, "pilot": working.pilot, "accompanied": bool(working.pilot)}
    its_own = (
        each
        for method in methods
        if method.rulebook == working.rulebook
        for each in method.openings(scene, working, here)
    )
    return [Opening("Request entry to the single line", "train.entered", entry), *its_own, sign_on]
