"""ARTC ANSY 500, Switching in and out. Each section that a box bounds judges its own part."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.messages import operations as op
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.scene import Scene

CHAPTER = Chapter()


@CHAPTER.gate("RVD-5", op.BoxSwitched)
def authorised_and_agreed(scene: Scene, message: op.BoxSwitched) -> Iterator[Condition]:
    state = scene.state
    controller = state.on_duty.get(op.post("train_controller"))
    if controller is None:
        yield Condition(False, "no train controller is on duty to authorise it")
    elif message.authorised_by == controller.name:
        yield Condition(True, f"train controller {controller.name} authorised it", (controller.since,))
    else:
        given = f"it was authorised by {message.authorised_by}" if message.authorised_by else "nobody authorised it"
        yield Condition(False, f"{given}, and the train controller on duty is {controller.name}", (controller.since,))
    if message.location not in scene.plan.places:
        return
    posts = [op.post("signaller", end) for end in scene.plan.ends if end != message.location]
    concerned = [(post, *state.on_duty[post]) for post in posts if post in state.on_duty]
    # Suspended work still holds its authority.
    concerned += [(f"protection officer of {work.id}", work.officer, work.started) for work in state.works.values()]
    for post, person, since in concerned:
        agreed = person in message.agreed_by
        yield Condition(agreed, f"{person}, the {post}, has {'agreed' if agreed else 'not agreed'}", (since,))


@CHAPTER.gate("RVD-6", op.BoxSwitchedIn)
def no_train_close(scene: Scene, message: op.BoxSwitchedIn) -> Iterator[Condition]:
    for track in scene.plan.approaches.get(message.location, ()):
        yield scene.expect(track, "clear", "approach track {}")


@CHAPTER.gate("RVD-7", op.BoxSwitched)
def no_train_under_manual_block(scene: Scene, message: op.BoxSwitched) -> Iterator[Condition]:
    plan, started = scene.plan, scene.state.manual_block
    if message.location not in plan.places:
        return
    trains = [train for line in plan.lines for train in traffic.known_trains(scene, line)]
    if not started or not trains:
        yield Condition(True, f"no train is travelling under manual block working in {plan.id}")
        return
    held = None if all(train.doubt for train in trains) else False
    yield Condition(held, f"{plan.id} has been under manual block working since {scene.clock(started)}", (started,))
    yield from traffic.no_trains(scene, trains, "")


@CHAPTER.gate("RVD-8", op.BoxSwitchedOut)
def no_worksite_protected(scene: Scene, message: op.BoxSwitchedOut) -> Iterator[Condition]:
    plan = scene.plan
    protecting = [
        (f"{plan.name_of(name)} has protected work {work.id} since {scene.clock(work.started)}", work.started)
        for line in plan.lines
        for work in traffic.works_on(scene, line)
        for name in work.signals
        if plan.worked_from.get(name) == message.location
    ]
    yield from scene.none_of(protecting, f"no signal of {message.location} protects a worksite in {plan.id}")


@CHAPTER.gate("RVD-9", op.BoxSwitchedOut)
def keys_secured(scene: Scene, message: op.BoxSwitchedOut) -> Iterator[Condition]:
    secured = message.keys_secured
    yield Condition(secured, f"the closing keys are {'' if secured else 'not '}recorded as secured")
