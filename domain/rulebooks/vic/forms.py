"""Rules 3(b), 3(d), 8 and 9(a): delivering, signing and countersigning forms 2414 and 2415."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages.operations import LOCAL_ROLES, DutyStarted, TrainEntered, post
from domain.rulebooks.vic.messages.pilot import FormIssued, FormSigned
from domain.rulebooks.vic.state import PILOT, Copy, Holder, Working
from domain.rulebooks.vic.working import (
    MOST,
    NO_WORKING,
    box_signature,
    entering,
    first_journey,
    latest,
    remember,
    settle,
    signaller,
    signature,
    signing_boxes,
)
from domain.rules.chapter import IN_A_WORKING, Chapter
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()


@CHAPTER.gate("VIC-2", TrainEntered, only=IN_A_WORKING)
def signallers_have_signed(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not (working := entering(scene, message)):
        return
    form = f"{working.pilot.name}'s form 2414" if working.pilot else "form 2414"
    for place in [message.location] if first_journey(scene, working, message) else signing_boxes(scene):
        if signed := box_signature(scene, working, place):
            yield scene.recorded(signed.since, f"{signed.name} at {place} signed {form}", "")
            continue
        on_duty = scene.state.on_duty.get(post("signaller", place))
        who = f"{on_duty.name}, the signaller at {place}," if on_duty else f"the signaller at {place}"
        yield Condition(False, f"{who} has not signed {form}", (on_duty.since,) if on_duty else ())


@CHAPTER.gate("VIC-14", FormIssued)
def delivered_by_the_right_person(scene: Scene, message: FormIssued) -> Iterator[Condition]:
    working = PILOT.of(scene).working if message.form == "2414" else latest(scene)
    if not working:
        yield NO_WORKING
        return
    pilot, institutor = working.pilot.name if working.pilot else None, working.instituted
    the_pilot = f"{pilot}, the pilot," if pilot else "the pilot"
    evidence = (working.pilot.since,) if working.pilot else ()
    if message.form == "2414":
        text = f"only {the_pilot} or {institutor.name}, who instituted the working, may deliver form 2414"
        yield Condition(message.by in (pilot, institutor.name), text, (institutor.since, *evidence))
    else:
        yield Condition(message.by == pilot, f"only {the_pilot} may deliver form 2415", evidence)
        yield is_cancelled(scene, working)


def is_cancelled(scene: Scene, working: Working) -> Condition:
    if working.cancelled:
        return scene.recorded(working.cancelled.since, f"{working.cancelled.name} cancelled the working", "")
    since = working.instituted.since
    return Condition(False, f"the working instituted at {scene.clock(since)} has not been cancelled", (since,))


@CHAPTER.gate("VIC-14", FormSigned)
def signed_where_it_was_delivered(scene: Scene, message: FormSigned) -> Iterator[Condition]:
    if not (working := latest(scene)):
        yield NO_WORKING
        return
    here = [holder for holder in working.holders.values() if holder.location == message.location]
    given = next(filter(None, (h.given if message.form == "2414" else h.cancellation for h in here)), None)
    form = f"{working.pilot.name}'s form 2414" if message.form == "2414" and working.pilot else f"form {message.form}"
    missing = f"{form} has not been delivered at {message.location}"
    yield scene.recorded(given.since if given else None, f"{form} was delivered at {message.location}", missing)
    if message.form == "2415" and not working.cancelled:
        yield is_cancelled(scene, working)


@CHAPTER.gate("VIC-16", DutyStarted)
def relief_countersigns_first(scene: Scene, message: DutyStarted) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    if not working or message.role != "signaller" or message.location is None:
        return
    holder, last = working.holders.get(message.post), scene.state.last_on_duty.get(message.post)
    if not holder or not holder.given or holder.acknowledged:
        return
    # The person who was given the form, or who is in charge already, relieves nobody.
    if message.by in (signaller(scene, message.location), (last or holder.given).name):
        return
    if signed := signature(working, message.location, message.by):
        yield scene.recorded(signed.since, f"{message.by} countersigned the pilot's form", "")
    else:
        text = f"{message.location} holds form 2414, and {message.by} has not countersigned the pilot's copy"
        yield Condition(False, text, (holder.given.since,))


def roles_of(scene: Scene, working: Working, location: str, person: str) -> list[str]:
    """The posts that a person holds, or last held, at a location."""
    for marks in (scene.state.on_duty, scene.state.last_on_duty):
        if roles := [r for r in LOCAL_ROLES if (mark := marks.get(post(r, location))) and mark.name == person]:
            return roles
    return []


def _holder(working: Working, role: str, location: str) -> Holder:
    return working.holders.setdefault(post(role, location), Holder(role, location))


def _holder_for(scene: Scene, working: Working, location: str, person: str) -> Holder:
    """Someone with no post there, such as a relief who has yet to take charge, stands for the signaller."""
    return _holder(working, [*roles_of(scene, working, location, person), "signaller"][0], location)


def _hand_over(scene: Scene, working: Working, holder: Holder, person: str) -> None:
    name = post(holder.role, holder.location)
    if holder.given is None:
        holder.cancellation = holder.acknowledged = None
    holder.given = Mark(person, scene.now)
    holder.first_given = holder.first_given or holder.given
    others = [copy for copy in working.copies if (copy.series, copy.post) != (working.series, name)]
    working.copies = [*others[-MOST:], Copy(working.series, name, person, scene.now)]


@CHAPTER.effect(FormIssued)
def deliver(scene: Scene, message: FormIssued) -> None:
    if message.form == "2415":
        if working := latest(scene):
            for role in roles_of(scene, working, message.location, message.to) or ["signaller"]:
                _holder(working, role, message.location).cancellation = Mark(message.to, scene.now)
    elif working := PILOT.of(scene).working:
        _hand_over(scene, working, _holder_for(scene, working, message.location, message.to), message.to)
        if message.endorsed:
            settle(scene, working, "endorsed")


@CHAPTER.effect(FormSigned)
def sign(scene: Scene, message: FormSigned) -> None:
    if not (working := latest(scene)):
        return
    if message.form == "2414":
        holder = _holder_for(scene, working, message.location, message.by)
        # A signaller who signs has the form, though its delivery went unrecorded, and so is owed a cancellation.
        if holder.given is None and holder.role == "signaller" and working is PILOT.of(scene).working:
            _hand_over(scene, working, holder, message.by)
        remember(holder.signatures, message.by, holder.signatures.get(message.by, scene.now))
    elif working.cancelled:
        for holder in working.holders.values():
            if holder.location == message.location and acknowledger(scene, holder) == message.by:
                holder.acknowledged = holder.acknowledged or Mark(message.by, scene.now)


def acknowledger(scene: Scene, holder: Holder) -> str | None:
    """Whoever holds the post, or last held it. If nobody has signed on to it, whoever took its form."""
    mark = scene.state.last_on_duty.get(post(holder.role, holder.location))
    mark = mark or holder.cancellation or holder.given or holder.first_given
    return mark.name if mark else None
