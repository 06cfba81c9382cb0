"""What messages do to the facts that every rulebook reads."""

from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.messages.base import RulebookAct
from domain.occupancy.revision import carry_over
from domain.rules.chapter import Chapter, Stage
from domain.scene import Scene
from domain.state.common import Mark, Passing, Work

CHAPTER = Chapter()


@CHAPTER.effect(eq.SignalBlocked, eq.SignalUnblocked, stage=Stage.COMMON)
def block_signal(scene: Scene, message: eq.SignalBlocked | eq.SignalUnblocked) -> None:
    if isinstance(message, eq.SignalBlocked):
        scene.state.blocked.setdefault(message.signal, scene.now)
    else:
        scene.state.blocked.pop(message.signal, None)


@CHAPTER.effect(eq.PointsSecured, eq.PointsReleased, stage=Stage.COMMON)
def secure_points(scene: Scene, message: eq.PointsSecured | eq.PointsReleased) -> None:
    if isinstance(message, eq.PointsSecured):
        scene.state.secured[message.points] = scene.now
    else:
        scene.state.secured.pop(message.points, None)


@CHAPTER.effect(eq.CrossingProtected, eq.CrossingRestored, stage=Stage.COMMON)
def protect_crossing(scene: Scene, message: eq.CrossingProtected | eq.CrossingRestored) -> None:
    if isinstance(message, eq.CrossingProtected):
        scene.state.crossings[message.crossing] = Mark(message.how, scene.now)
    else:
        scene.state.crossings.pop(message.crossing, None)


@CHAPTER.effect(eq.BerthStepped, stage=Stage.COMMON)
def step_berth(scene: Scene, message: eq.BerthStepped) -> None:
    berths = scene.state.berths
    for berth in (message.from_berth, message.to_berth):
        berths.pop(berth or "", None)
    if message.to_berth and message.train:
        berths[message.to_berth] = Mark(message.train, scene.now)


@CHAPTER.effect(op.DutyStarted, stage=Stage.COMMON)
def sign_on(scene: Scene, message: op.DutyStarted) -> None:
    if scene.holder(message.post) != message.by:
        scene.state.on_duty[message.post] = scene.state.last_on_duty[message.post] = Mark(message.by, scene.now)


@CHAPTER.effect(op.DutyEnded, stage=Stage.COMMON)
def sign_off(scene: Scene, message: op.DutyEnded) -> None:
    # Someone already relieved does not close the box by signing off.
    if scene.holder(message.post) == message.by:
        del scene.state.on_duty[message.post]


@CHAPTER.effect(op.BoxSwitched, stage=Stage.COMMON)
def switch_box(scene: Scene, message: op.BoxSwitched) -> None:
    if isinstance(message, op.BoxSwitchedOut):
        scene.state.switched_out[message.location] = scene.now
    else:
        scene.state.switched_out.pop(message.location, None)


@CHAPTER.effect(op.ManualBlockStarted, op.ManualBlockEnded, stage=Stage.COMMON)
def manual_block(scene: Scene, message: op.ManualBlockStarted | op.ManualBlockEnded) -> None:
    started = isinstance(message, op.ManualBlockStarted)
    scene.state.manual_block = (scene.state.manual_block or scene.now) if started else None


@CHAPTER.effect(op.WorkStarted, stage=Stage.COMMON)
def start_work(scene: Scene, message: op.WorkStarted) -> None:
    # Keyed by line as well: one authority may take in both lines.
    key = f"{message.work} on {message.line}"
    work = Work(message.work, message.line, message.officer, message.signals, scene.now, tracks=message.tracks)
    work.inside = dict.fromkeys(message.trains, scene.now)
    if earlier := scene.state.works.get(key):
        work.admitted, work.inside = earlier.admitted, earlier.inside | work.inside
    scene.state.works[key] = work


@CHAPTER.effect(op.WorkChange, stage=Stage.COMMON)
def stop_work(scene: Scene, message: op.WorkChange) -> None:
    works = scene.state.works
    for key in [key for key, work in works.items() if work.id == message.work]:
        if isinstance(message, op.WorkEnded):
            del works[key]
        else:
            works[key].suspended = scene.now


@CHAPTER.effect(op.PassingAuthorised, op.PassingCancelled, stage=Stage.COMMON)
def authorise_passing(scene: Scene, message: op.PassingAuthorised | op.PassingCancelled) -> None:
    state = scene.state
    state.passings = [p for p in state.passings if (p.signal, p.train) != (message.signal, message.train)]
    for track, entry in state.signalling.entries.items():  # so that a flicker cannot give it back
        if entry.passing and entry.passing[:2] == (message.signal, message.train):
            state.signalling.entries[track] = entry._replace(passing=None)
    if isinstance(message, op.PassingAuthorised) and message.signal in scene.plan.signals:
        state.passings.append(Passing(message.signal, message.train, scene.now))


@CHAPTER.effect(RulebookAct, stage=Stage.COMMON)
def count_unread(scene: Scene, message: RulebookAct) -> None:
    if not message.is_read_under(scene.plan.rulebooks):
        scene.state.unread[message.type] = scene.state.unread.get(message.type, 0) + 1


@CHAPTER.on_revision
def forget_what_is_gone(scene: Scene) -> None:
    plan, state = scene.plan, scene.state
    for facts in (state.readings, state.blocked, state.secured, state.crossings):
        for name in [name for name in facts if name not in plan.equipment and name not in plan.borrowed]:
            del facts[name]
    carry_over(scene)
