"""Rules 12 and 13: a train disabled on the single line, and the gates on its relief."""

from collections.abc import Iterator

from domain.findings import Condition, Stamp
from domain.messages.operations import TrainEntered, TrainReport, post
from domain.rulebooks.vic.messages import relief as rel
from domain.rulebooks.vic.messages.pilot import PilotMoved, PilotRelieved
from domain.rulebooks.vic.pilot import pilot_is_with
from domain.rulebooks.vic.state import PILOT, Disabled, TrainAuthority, Working
from domain.rulebooks.vic.working import entering, latest, pilot_place, relieved_by, signaller
from domain.rules.chapter import IN_A_WORKING, Chapter
from domain.rules.traffic import known_trains, no_trains
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()

CONTROLLER = post("train_controller")


def disabled(scene: Scene, train: str) -> Disabled | None:
    working = latest(scene)
    return working.disabled.get(train) if working else None


def _since(mark: Mark | None) -> Stamp | None:
    return mark.since if mark else None


def _not_disabled(train: str) -> Condition:
    return Condition(False, f"no driver's relief authority has declared train {train} disabled on the single line")


def _no_authority(train: str) -> Condition:
    return Condition(False, f"train {train} holds no train authority")


def _by_the_controller(scene: Scene, person: str) -> Condition:
    held = scene.holder(CONTROLLER) == person
    return Condition(held, f"{person} {'is' if held else 'is not'} the train controller on duty")


def _gives_place_and_length(place: str | None, length: float | None, evidence: tuple[Stamp, ...]) -> list[Condition]:
    return [
        Condition(bool(given), f"the driver's relief authority {'gives' if given else 'omits'} the {what}", evidence)
        for what, given in (("train's place", place), ("train's length", length))
    ]


@CHAPTER.gate("VIC-26", rel.TrainDisabled)
def relief_authority_is_complete(scene: Scene, message: rel.TrainDisabled) -> Iterator[Condition]:
    if not PILOT.of(scene).working:
        return
    yield from _gives_place_and_length(message.place, message.length_metres, ())
    if message.train not in scene.state.trains:
        yield Condition(False, f"train {message.train} is not recorded as being in the section")
    if (case := disabled(scene, message.train)) and case.authority:
        yield Condition(False, "a train authority rests on its earlier one", (case.authority.issued.since,))


@CHAPTER.gate("VIC-26", rel.ReliefAuthorised)
def protected_before_the_train_authority(scene: Scene, message: rel.ReliefAuthorised) -> Iterator[Condition]:
    working, case = latest(scene), disabled(scene, message.disabled)
    if not working or not case:
        yield _not_disabled(message.disabled)
        return
    yield _by_the_controller(scene, message.by)
    yield from _gives_place_and_length(case.place, case.length_metres, (case.declared.since,))
    if case.moved:
        yield Condition(False, f"train {case.train} has moved since it was declared disabled", (case.moved.since,))
    if case.with_pilot and not _pilot_is_on(working, case.train):
        yield Condition(False, f"the pilot has left train {case.train}, and is {pilot_place(working) or 'elsewhere'}")
    towards = f"protected towards {message.location}"
    yield scene.recorded(
        case.protected.get(message.location), f"it was {towards}", f"train {case.train} is not {towards}"
    )
    said = f"names {message.destination} as" if message.destination else "does not name"
    yield Condition(bool(message.destination), f"the train authority {said} the end that the train is to be taken to")
    if message.train in scene.state.trains:
        yield Condition(False, f"train {message.train} is in the section already")
    for other in working.disabled.values():
        live = other.authority
        if live and (other is case or live.train == message.train):
            text = f"train {live.train}'s train authority to relieve train {other.train} has not been cancelled"
            yield Condition(False, text, (live.issued.since,))


def _pilot_is_on(working: Working, train: str) -> bool:
    return bool(working.pilot and working.pilot.on and working.pilot.on.name == train)


@CHAPTER.gate("VIC-26", PilotMoved, PilotRelieved)
def pilot_stays_with_the_train(scene: Scene, message: PilotMoved | PilotRelieved) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    for case in working.disabled.values() if working else ():
        if working and _pilot_is_on(working, case.train):
            yield Condition(False, f"the pilot must stay with disabled train {case.train}", (case.declared.since,))


@CHAPTER.gate("VIC-26", TrainReport)
def disabled_train_stays_still(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    if (case := disabled(scene, message.train)) and not case.coupled:
        text = f"it was declared disabled at {scene.clock(case.declared.since)}, and must stay still until relieved"
        yield Condition(False, text, (case.declared.since,))


@CHAPTER.gate("VIC-26", rel.DisablementCancelled)
def no_relief_is_on_its_way(scene: Scene, message: rel.DisablementCancelled) -> Iterator[Condition]:
    """Cancelling it before the trains are coupled frees the train to move, so nothing may be coming for it."""
    if (case := disabled(scene, message.train)) and not case.coupled and (live := case.authority):
        text = f"train {live.train} holds a train authority to relieve it, so it must stay still"
        yield Condition(False, text, (live.issued.since,))


@CHAPTER.gate("VIC-27", rel.ReliefInstructed)
def instructed_by_the_controller(scene: Scene, message: rel.ReliefInstructed) -> Iterator[Condition]:
    known = disabled(scene, message.disabled)
    yield _by_the_controller(scene, message.by) if known else _not_disabled(message.disabled)


@CHAPTER.gate("VIC-27", rel.ReliefRepeated)
def repeated_by_the_signaller(scene: Scene, message: rel.ReliefRepeated) -> Iterator[Condition]:
    case = relieved_by(latest(scene), message.train)
    if not case or not case.authority:
        yield _no_authority(message.train)
    else:
        end = case.authority.location
        yield Condition(signaller(scene, end) == message.by, f"the signaller on duty at {end} must repeat it back")


def instructed(scene: Scene, train: str) -> Disabled | None:
    working = latest(scene)
    cases = working.disabled.values() if working else ()
    return next((case for case in cases if case.instruction and case.instruction.train == train), None)


@CHAPTER.gate("VIC-27", rel.ReliefSigned)
def signed_once_it_exists(scene: Scene, message: rel.ReliefSigned) -> Iterator[Condition]:
    if message.document == "written_instruction":
        sent = instructed(scene, message.train) is not None
        yield Condition(sent, f"{'a' if sent else 'no'} written instruction has been sent for train {message.train}")
    elif (case := relieved_by(latest(scene), message.train)) and case.authority:
        yield _repeated(scene, case.authority)
    else:
        yield _no_authority(message.train)


def _repeated(scene: Scene, authority: TrainAuthority) -> Condition:
    name = "the train authority"
    return scene.recorded(_since(authority.repeated), f"{name} was repeated back", f"{name} has not been repeated back")


@CHAPTER.gate("VIC-27", TrainEntered, only=IN_A_WORKING)
def relief_enters_on_its_authority(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if not (working := entering(scene, message)):
        return
    case = relieved_by(working, message.train)
    if not case or not (authority := case.authority):
        for other in working.disabled.values():
            text = f"train {other.train} is disabled in the section, and this train holds no train authority"
            yield Condition(False, text, (other.declared.since,))
        return
    issued = (authority.issued.since,)
    yield Condition(
        authority.location == message.location, f"its authority is to enter at {authority.location}", issued
    )
    if authority.entered:
        yield Condition(False, f"its authority was used at {scene.clock(authority.entered)}", (authority.entered,))
    yield _repeated(scene, authority)
    unsigned = "its driver has not signed the train authority"
    yield scene.recorded(_since(authority.signed), "its driver signed the train authority", unsigned)
    if not case.with_pilot:
        paper = case.instruction if case.instruction and case.instruction.train == message.train else None
        unsigned = f"train {case.train} has no pilot, and this driver has signed no written instruction"
        yield scene.recorded(_since(paper.signed) if paper else None, "its driver signed an instruction", unsigned)
        yield Condition(message.accompanied, f"the pilot must ride on it, as train {case.train} has no pilot")
        yield from pilot_is_with(scene, working, message)
    yield from _nothing_between(scene, working, case, message.location, message)


def _nothing_between(
    scene: Scene, working: Working, case: Disabled, end: str, entry: TrainEntered | None = None
) -> Iterator[Condition]:
    """A relief is excused the disabled train alone. Any other between it and that end is still in the way."""
    stranded = scene.state.trains.get(case.train)
    if stranded is None:
        return
    order, in_rear = list(scene.state.trains.values()), end == scene.plan.start_of(stranded.direction)
    own = (stranded, scene.state.trains.get(case.authority.train) if case.authority else None)
    between = [
        train
        for train in known_trains(scene, stranded.line, entering=entry)
        if train.entry and train.entry not in own
        if train.direction != stranded.direction or (order.index(train.entry) > order.index(stranded)) == in_rear
    ]
    yield from no_trains(scene, between, f"no other train is between train {case.train} and {end}")


@CHAPTER.gate("VIC-28", rel.ReliefCoupled, rel.ReliefTested, rel.ReliefPermitted)
def each_step_follows_the_last(
    scene: Scene, message: rel.ReliefCoupled | rel.ReliefTested | rel.ReliefPermitted
) -> Iterator[Condition]:
    case = relieved_by(latest(scene), message.train)
    if not case or not case.authority:
        yield _no_authority(message.train)
    elif isinstance(message, rel.ReliefCoupled):
        yield scene.recorded(case.authority.entered, "the relief entered", "the relief has not entered the section")
    else:
        yield scene.recorded(case.coupled, "the trains were coupled", "the trains have not been coupled")
    if isinstance(message, rel.ReliefPermitted):
        yield _by_the_controller(scene, message.by)


@CHAPTER.gate("VIC-28", rel.ReliefDeparted)
def coupled_trains_may_move(scene: Scene, message: rel.ReliefDeparted) -> Iterator[Condition]:
    working = latest(scene)
    if not working or not (case := relieved_by(working, message.train)):
        yield _no_authority(message.train)
        return
    yield scene.recorded(case.coupled, "the trains were coupled", "the trains have not been coupled")
    yield from _may_move(scene, case, message.towards)
    yield from _nothing_between(scene, working, case, message.towards)


def _may_move(scene: Scene, case: Disabled, end: str | None) -> Iterator[Condition]:
    yield scene.recorded(case.tested, "a continuity test was passed", "no continuity test has been passed")
    unpermitted = "the train controller has not permitted the move"
    yield scene.recorded(case.permitted, "the train controller permitted the move", unpermitted)
    if end and (authority := case.authority):
        text = f"the train authority takes train {case.train} to {authority.destination or 'neither end'}"
        yield Condition(end == authority.destination, text, (authority.issued.since,))


@CHAPTER.gate("VIC-28", TrainReport)
def coupled_trains_go_to_the_end_named(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    if not (working := latest(scene)) or not working.disabled:
        return
    case = disabled(scene, message.train) or relieved_by(working, message.train)
    # A departure on record has been judged already, unless the trains turn up somewhere else.
    end = message.location if message.location in scene.plan.ends else None
    if case and case.coupled and not (case.departed and end in (None, case.departed.name)):
        yield from _may_move(scene, case, end)
