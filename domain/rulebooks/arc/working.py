"""Starting and ending the working: clauses 2, 3 and 13."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.layout import Line
from domain.messages.working import SlwEnded, SlwInstituted
from domain.rulebooks.arc import blocks
from domain.rulebooks.arc.messages import Assurance, AssuranceGiven, SignPlaced, SignRemoved
from domain.rulebooks.arc.state import CONTROL, ControllerState, ControllerWorking
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.rules.method import methods_of, working_in_force
from domain.scene import Scene

CHAPTER = Chapter()

SIGN_METRES = 120
ASSURANCES: dict[Assurance, str] = {
    "communication": "the competent workers can be reached",
    "protection_officers": "the protection officers on the unavailable line have been told",
    "traffic_restrained": "other rail traffic is being held back",
    "controllers": "the other network controllers affected have been told",
    "workers": "the workers affected have been told",
    "advertised": "the planned working was advertised",
}


def is_ours(scene: Scene, message: SlwInstituted) -> bool:
    return message.rulebook(scene.plan.rulebooks) == "ARC"


def line_to_work(scene: Scene, message: SlwInstituted) -> Line:
    plan = scene.plan
    return plan.lines[message.single_line] if message.single_line else plan.other_lines(message.blocked_line)[0]


@CHAPTER.gate("ARC-1", SlwInstituted)
def the_controller_institutes_one_working(scene: Scene, message: SlwInstituted) -> Iterator[Condition]:
    ours, theirs = CONTROL.of(scene).working, working_in_force(scene, but="ARC")
    earlier = [ours.instituted] if ours else []
    if is_ours(scene, message):
        yield blocks.by_the_controller(scene, message.by)
        earlier += [theirs.instituted] if theirs else []
    elif not earlier:
        return
    others = [(f"the working instituted at {scene.clock(stamp)} is still in force", stamp) for stamp in earlier]
    yield from scene.none_of(others, "no other working is in force")


@CHAPTER.gate("ARC-2", SlwInstituted)
def the_single_line_is_clear(scene: Scene, message: SlwInstituted) -> Iterator[Condition]:
    if is_ours(scene, message):
        line = line_to_work(scene, message)
        yield from blocks.no_train(scene, line)
        yield from blocks.no_authority(scene, line.id, message.blocked_line)


@CHAPTER.gate("ARC-3", SlwInstituted)
def work_on_the_single_line_has_stopped(scene: Scene, message: SlwInstituted) -> Iterator[Condition]:
    if is_ours(scene, message):
        yield from traffic.no_work(scene, line_to_work(scene, message).id)


@CHAPTER.gate("ARC-4", SlwInstituted)
def entry_signals_are_at_stop_and_blocked(scene: Scene, message: SlwInstituted) -> Iterator[Condition]:
    if is_ours(scene, message):
        for line in (scene.plan.lines[message.blocked_line], line_to_work(scene, message)):
            for signal in line.signals_of("entry"):
                name = f"entry signal {scene.plan.name_of(signal.id)}"
                yield scene.expect(signal.id, "stop", "entry signal {}")
                yield scene.recorded(
                    scene.state.blocked.get(signal.id), f"{name} was blocked", f"{name} is not blocked"
                )


@CHAPTER.gate("ARC-5", SlwInstituted)
def the_assurances_are_given(scene: Scene, message: SlwInstituted) -> Iterator[Condition]:
    if is_ours(scene, message):
        for what, meaning in ASSURANCES.items():
            if what != "advertised" or message.planned:
                yield scene.recorded(
                    CONTROL.of(scene).assurances.get(what),
                    f"the assurance `{what}` was given",
                    f"the network controller has not given the assurance `{what}`, that {meaning}",
                )


@CHAPTER.gate("ARC-6", SignPlaced)
def the_sign_stands_far_enough_out(scene: Scene, message: SignPlaced) -> Iterator[Condition]:
    yield Condition(message.metres >= SIGN_METRES, f"it must stand at least {SIGN_METRES} m before them")


@CHAPTER.gate("ARC-1", SlwEnded)
def the_controller_ends_the_working(scene: Scene, message: SlwEnded) -> Iterator[Condition]:
    if CONTROL.of(scene).working:
        yield blocks.by_the_controller(scene, message.by)
    elif not methods_of(scene.plan, but="ARC"):
        yield blocks.in_force(scene)


@CHAPTER.gate("ARC-17", SlwEnded)
def everything_is_put_back(scene: Scene, message: SlwEnded) -> Iterator[Condition]:
    state, plan = scene.state, scene.plan
    if working := CONTROL.of(scene).working:
        yield from blocks.no_authority(scene, working.single_line, working.blocked_line)
        yield from blocks.no_train(scene, blocks.single_line(scene, working))
        # The repaired line's own signals will guard a track that has failed there.
        yield from traffic.no_known_train(scene, working.blocked_line)
        signs = [(f"the station limits sign at {at} is still up", on) for at, on in CONTROL.of(scene).signs.items()]
        yield from scene.none_of(signs, "no station limits sign is up")
        points = [(f"points {name} are still secured", stamp) for name, stamp in state.secured.items()]
        yield from scene.none_of(points, "no points are secured")
        closed = [
            (f"level crossing {plan.name_of(name)} is still closed", mark.since)
            for name, mark in state.crossings.items()
            if mark.name == "closed"
        ]
        yield from scene.none_of(closed, "no level crossing is closed")
        held = [(f"{plan.name_of(s)} is still blocked", on) for s, on in state.blocked.items() if s in plan.signals]
        yield from scene.none_of(held, "no signal is blocked")


@CHAPTER.effect(AssuranceGiven)
def assure(scene: Scene, message: AssuranceGiven) -> None:
    if scene.holder(blocks.CONTROLLER) == message.by:
        CONTROL.of(scene).assurances.update(dict.fromkeys(message.what, scene.now))


@CHAPTER.effect(SignPlaced, SignRemoved)
def place_sign(scene: Scene, message: SignPlaced | SignRemoved) -> None:
    if isinstance(message, SignPlaced):
        CONTROL.of(scene).signs[message.location] = scene.now
    else:
        CONTROL.of(scene).signs.pop(message.location, None)


@CHAPTER.effect(SlwInstituted)
def institute(scene: Scene, message: SlwInstituted) -> None:
    if not is_ours(scene, message):
        return
    controller, line = CONTROL.of(scene), line_to_work(scene, message).id
    working = ControllerWorking(message.blocked_line, line, message.planned, message.by, scene.now)
    if earlier := controller.working:
        # Instituting again settles nothing that was outstanding.
        working.exits, working.prepared = earlier.exits, earlier.prepared
        working.owed, working.lapsed = earlier.owed, earlier.lapsed
    controller.working = working


@CHAPTER.effect(SlwEnded)
def end(scene: Scene, message: SlwEnded) -> None:
    if CONTROL.of(scene).working:
        _let_go(CONTROL.of(scene))
    elif methods_of(scene.plan, but="ARC"):
        CONTROL.of(scene).assurances.clear()


def _let_go(controller: ControllerState) -> None:
    """Signs and live authorities outlast a working that is ended too soon, and stand in the way of the next."""
    controller.working = None
    for facts in (controller.assurances, controller.noncrossing, controller.advised, controller.infield):
        facts.clear()


@CHAPTER.on_revision
def forget_what_is_gone(scene: Scene) -> None:
    plan, controller = scene.plan, CONTROL.of(scene)
    if "ARC" not in plan.rulebooks:
        CONTROL.forget(scene)
        return
    if (working := controller.working) and not {working.single_line, working.blocked_line} <= plan.lines.keys():
        _let_go(controller)
    for facts in (controller.noncrossing, controller.advised, controller.infield):
        for place in [place for place in facts if place not in plan.section.intermediate]:
            del facts[place]
    controller.signs = {at: stamp for at, stamp in controller.signs.items() if at in (*plan.places, *plan.approaches)}
    controller.progress = {name: where for name, where in controller.progress.items() if name in scene.state.trains}
    controller.authorities = [authority for authority in controller.authorities if authority.line in plan.lines]
    for authority in controller.authorities:
        # An authority whose place is gone holds the line right to that end, which is the safe way to be wrong.
        if authority.location not in plan.places:
            authority.location = plan.start_of(authority.direction)
        if authority.limit not in plan.places:
            authority.limit = plan.end_of(authority.direction)
