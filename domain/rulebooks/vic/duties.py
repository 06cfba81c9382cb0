"""The duties of the working as a whole: rules 1(a), 3(b), 3(c), 4(b), 5(b), 8(a), 9, 10 and 11.

What the record lacks is found once, when normal working is restored. A record of the contrary is found at once.
"""

from collections.abc import Iterator
from functools import partial

from domain.catalogue import in_force
from domain.findings import Condition
from domain.messages.operations import TrainEntered, post
from domain.messages.working import SlwEnded, SlwInstituted
from domain.rulebooks.vic.journeys import needs_a_hand_signaller
from domain.rulebooks.vic.messages import duties as told
from domain.rulebooks.vic.messages.pilot import FormWithdrawn
from domain.rulebooks.vic.resumption import ending
from domain.rulebooks.vic.state import PILOT, Copy, Working
from domain.rulebooks.vic.working import (
    box_signature,
    entering,
    is_wrong,
    latest,
    owe,
    settle,
    signature,
    signing_boxes,
    under_block_system,
)
from domain.rules.chapter import Chapter, Stage
from domain.scene import Scene
from domain.state.common import Mark, Pending
from domain.times import DAY
from domain.words import listed

CHAPTER = Chapter()
# Its checks run after all the others of this rulebook.
REVIEW = Chapter()

FORMS_IN_STOCK = 12
# The forms go to the area manager after the working, so their absence is not found until this long after it ends.
FORWARDING = DAY
NOT_FORWARDED = Condition(None, "nothing shows that the forms were sent to the area manager")


def whose(copy: Copy) -> str:
    return f"the {copy.post} ({copy.person})" if copy.post else f"the pilot ({copy.person})"


def spent_copies(working: Working) -> list[Copy]:
    """The forms 2414 that are due to be withdrawn, in an order that leaves each pilot's own until last."""
    spent = [copy for copy in working.copies if working.cancelled or copy.series < working.series]
    return sorted(spent, key=lambda copy: (copy.series, copy.post is None))


def duties_of(scene: Scene, working: Working) -> Iterator[tuple[str, Condition]]:
    """The working's duties that have fallen due, each with its rule."""
    if spent := spent_copies(working):
        text = f"nothing shows that form 2414 was withdrawn from {listed(dict.fromkeys(map(whose, spent)))}"
        yield "VIC-20", Condition(None, text, tuple(copy.given for copy in spent))
    elif working.cancelled:
        yield "VIC-20", Condition(True, "every form 2414 was withdrawn")
    for owed in working.owed.values():
        yield owed.rule, Condition(None, owed.text, (owed.since,))
    for rule in ("VIC-21", "VIC-22", "VIC-29"):
        if rule in working.done:
            yield rule, Condition(True, "a duty is on record", (working.done[rule],))
    exempt = (working.instituted.name, working.pilot.name if working.pilot else None)
    for place in scene.plan.places:
        name = post("officer_in_charge", place)
        officer, holder = scene.state.on_duty.get(name), working.holders.get(name)
        if officer and officer.name not in exempt and not signature(working, place, officer.name):
            arrived_later = working.cancelled and officer.since.at > working.cancelled.since.at
            if not arrived_later and not (holder and holder.signatures):
                text = f"nothing shows that {officer.name}, the {name}, signed form 2414"
                yield "VIC-21", Condition(None, text, (officer.since,))
    for end in scene.plan.ends:
        missing = f"nothing shows that {end} has {FORMS_IN_STOCK} of each form in stock"
        counted = PILOT.of(scene).stock_counted.get(end)
        yield "VIC-24", scene.recorded(counted, f"{end} counted its forms", missing, duty=True)


def _under_review(scene: Scene, message: SlwEnded | SlwInstituted) -> Working | None:
    """A working is reviewed once: when it is ended or, if that was never recorded, when the next one begins."""
    working = ending(scene) if isinstance(message, SlwEnded) else PILOT.of(scene).last
    return working if working and not working.ended else None


def _review(rule: str, scene: Scene, message: SlwEnded | SlwInstituted) -> Iterator[Condition]:
    if not (working := _under_review(scene, message)):
        return
    conditions = [condition for of, condition in duties_of(scene, working) if of == rule]
    final = isinstance(message, SlwInstituted)
    if rule == "VIC-20" and "forwarded" not in working.done and (final or spent_copies(working)):
        conditions.append(NOT_FORWARDED)
    if rule == "VIC-25" and "unruled" not in working.done:
        conditions.append(_unruled(scene, working) if final else Condition(True, "the register is ruled off"))
    earlier = f"in the working instituted at {scene.clock(working.instituted.since)}, " if final else ""
    yield from (condition._replace(text=earlier + condition.text) for condition in conditions)


for _rule in ("VIC-20", "VIC-21", "VIC-22", "VIC-24", "VIC-25", "VIC-29"):
    REVIEW.duty(_rule, SlwEnded, SlwInstituted)(partial(_review, _rule))


@CHAPTER.effect(SlwEnded, SlwInstituted, stage=Stage.BEFORE)
def close_review(scene: Scene, message: SlwEnded | SlwInstituted) -> None:
    if not (working := _under_review(scene, message)):
        return
    PILOT.of(scene).stock_counted.clear()
    if isinstance(message, SlwInstituted):
        PILOT.of(scene).last = None
    elif "forwarded" not in working.done and not spent_copies(working) and in_force("VIC-20", scene.plan.rulebooks):
        due = Pending(scene.now.at + FORWARDING, "VIC-20", "unproven", scene.now, message.told(), (NOT_FORWARDED,))
        scene.defer(f"VIC-20 {scene.now.at}", due)


def _unruled(scene: Scene, working: Working) -> Condition:
    text = "the register has not been ruled off and headed to show that double line working was restored"
    return Condition(None, text, (working.instituted.since,))


@CHAPTER.duty("VIC-25", TrainEntered)
def register_is_ruled_off(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    """The register rules itself off at `slw.instituted` and `slw.ended`, so only the second can be missing."""
    last = PILOT.of(scene).last
    if last and not last.ended and "unruled" not in last.done:
        yield _unruled(scene, last)


@CHAPTER.effect(TrainEntered)
def note_train(scene: Scene, message: TrainEntered) -> None:
    if (last := PILOT.of(scene).last) and not last.ended:
        last.done.setdefault("unruled", scene.now)
    working = entering(scene, message)
    end = needs_a_hand_signaller(scene, working) if working and is_wrong(scene, message) else None
    if working and end and end not in working.hand_signallers:
        text = f"nothing shows a hand signaller at {end}, which has no fixed signal for wrong-direction trains"
        owe(scene, working, f"hand signaller {end}", "VIC-22", text)


def withdrawn_copy(working: Working, message: FormWithdrawn) -> Copy | None:
    """The oldest form out that fits: that person's, or else one left at that location with whoever they relieved."""
    posts = [post(role, message.location) for role in ("signaller", "officer_in_charge")]
    there = [copy for copy in working.copies if (copy.post in posts if message.location else copy.post is None)]
    own = [copy for copy in there if copy.person == message.held_by]
    return next(iter(own or (there if message.location else ())), None)


@CHAPTER.duty("VIC-20", FormWithdrawn)
def withdrawn_in_order(scene: Scene, message: FormWithdrawn) -> Iterator[Condition]:
    working = latest(scene)
    if not working or not (copy := withdrawn_copy(working, message)):
        yield Condition(None, "no such form is on record as being out")
        return
    yield Condition(message.marked, "it must be marked cancelled, with the time, the date and a signature")
    pilot = working.pilot.name if working.pilot else None
    # The person who instituted the working takes in a pilot's own copy.
    entitled = message.by == pilot or (copy.post is None and message.by == working.instituted.name)
    yield Condition(entitled, f"the pilot{f', {pilot},' if pilot else ''} must withdraw it")
    if copy not in spent_copies(working):
        yield Condition(False, "that form is still in force", (copy.given,))
    elif copy.post is None and (out := [c for c in working.copies if c.series == copy.series and c.post]):
        text = f"the pilot's copy must be the last, and nothing shows one withdrawn from {listed(map(whose, out))}"
        yield Condition(False, text, tuple(other.given for other in out))


@CHAPTER.effect(FormWithdrawn)
def withdraw(scene: Scene, message: FormWithdrawn) -> None:
    if (working := latest(scene)) and (copy := withdrawn_copy(working, message)):
        working.copies.remove(copy)


@CHAPTER.duty("VIC-20", told.FormsForwarded)
def all_forms_are_forwarded(scene: Scene, message: told.FormsForwarded) -> Iterator[Condition]:
    if (working := PILOT.of(scene).working) and not working.cancelled and not _awaited(scene):
        yield Condition(False, "the working has not been cancelled", (working.instituted.since,))


def _awaited(scene: Scene) -> list[str]:
    return [key for key in scene.state.pending if key.startswith("VIC-20 ")]


@CHAPTER.effect(told.FormsForwarded)
def forward(scene: Scene, message: told.FormsForwarded) -> None:
    if awaited := _awaited(scene):
        del scene.state.pending[awaited[0]]
    if (working := latest(scene)) and working.cancelled:
        working.done["forwarded"] = scene.now


@CHAPTER.duty("VIC-21", told.PilotIdentified)
def pilot_can_be_recognised(scene: Scene, message: told.PilotIdentified) -> Iterator[Condition]:
    if PILOT.of(scene).working:
        yield Condition(message.wearing != "neither", "the pilot must wear the badge, or else carry a red flag")


@CHAPTER.duty("VIC-21", told.PilotSigned)
def the_pilot_signs_the_forms(scene: Scene, message: told.PilotSigned) -> Iterator[Condition]:
    if (working := latest(scene)) and (pilot := working.pilot):
        yield Condition(message.by == pilot.name, f"the forms name {pilot.name} as the pilot", (pilot.since,))
    else:
        yield Condition(None, "no form 2414 that names a pilot is on record")


@CHAPTER.duty("VIC-22", told.IndicatorReleased)
def indicator_is_released_properly(scene: Scene, message: told.IndicatorReleased) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    line = scene.plan.lines.get(working.blocked_line) if working else None
    if not working or not line or not line.normal_direction or not under_block_system(scene):
        return
    rear = scene.plan.start_of(line.normal_direction)
    yield Condition(message.location != rear, "the box in advance of the obstruction must release it")
    if unsigned := [place for place in signing_boxes(scene) if not box_signature(scene, working, place)]:
        yield Condition(False, f"the arrangements are not complete, as {listed(unsigned)} has not signed form 2414")
    fitting, why = fitting_procedure(working, rear)
    yield Condition(message.procedure == fitting, f"{why}, which calls for the procedure '{fitting}'")


def fitting_procedure(working: Working, rear: str) -> tuple[told.Procedure, str]:
    """Rule 4(b)'s three cases."""
    if working.location == rear:
        return "officers_request", "the working was instituted in the rear of the obstruction"
    if working.first_trip and working.first_trip.name == "train":
        return "train_arrival", "the pilot took the form to the rear by train"
    return "pilots_message", "the pilot did not take the form to the rear by train"


@CHAPTER.duty("VIC-24", told.FormsCounted)
def enough_forms_in_stock(scene: Scene, message: told.FormsCounted) -> Iterator[Condition]:
    if message.crossover or message.location in scene.plan.ends:
        enough = min(message.stock_2414, message.stock_2415) >= FORMS_IN_STOCK
        yield Condition(enough, f"a box with a crossover must keep at least {FORMS_IN_STOCK} of each")


@CHAPTER.effect(told.FormsCounted)
def count_forms(scene: Scene, message: told.FormsCounted) -> None:
    PILOT.of(scene).stock_counted[message.location] = scene.now


Noted = (
    told.PilotSigned
    | told.PilotIdentified
    | told.EmployeesAdvised
    | told.IndicatorReleased
    | told.HandSignallerPosted
    | told.HandSignallerWithdrawn
)


@CHAPTER.effect(*Noted.__args__)
def discharge(scene: Scene, message: Noted) -> None:
    if not (working := latest(scene)):
        return
    match message:
        case told.PilotSigned():
            key = f"signed {message.by}" if working.pilot and working.pilot.name == message.by else ""
        case told.PilotIdentified():
            key = f"badge {working.pilot.name if working.pilot else ''}"
        case told.EmployeesAdvised():
            key = message.of
        case told.IndicatorReleased():
            key = "indicator"
        case _:
            posted = isinstance(message, told.HandSignallerPosted)
            working.hand_signallers[message.location] = Mark("posted" if posted else "withdrawn", scene.now)
            key = f"hand signaller {message.location}" if posted else ""
    settle(scene, working, key)
