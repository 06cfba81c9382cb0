"""Gives each report of a track or a train to the account of what holds the line."""

from itertools import takewhile

from domain import questions
from domain.layout import OPPOSITE
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.occupancy import occupying, register, strangers, vacating
from domain.occupancy.causes import cause_of
from domain.occupancy.movement import Noticed
from domain.occupancy.occupying import MAX_KEPT
from domain.rulebooks.common.readings import read
from domain.rules.chapter import Chapter, Stage
from domain.rules.traffic import as_a_train
from domain.scene import Scene
from domain.state.signalling import Stand

CHAPTER = Chapter()


@CHAPTER.effect(eq.TrackOccupied, stage=Stage.COMMON)
def occupy(scene: Scene, message: eq.TrackOccupied) -> None:
    track, signalling = message.track, scene.state.signalling
    if track in signalling.occupations or (spot := scene.plan.spots.get(track)) is None:
        read(scene, track, "occupied")
        return
    cause = cause_of(scene, spot, message)
    read(scene, track, "occupied")
    occupying.occupy(scene, spot, message, cause)
    if signalling.stands or signalling.lost_occupied:
        _stir(scene, track, *(neighbour for _, neighbour in spot.behind))


@CHAPTER.effect(eq.TrackCleared, stage=Stage.COMMON)
def vacate(scene: Scene, message: eq.TrackCleared) -> None:
    track, state, signalling = message.track, scene.state, scene.state.signalling
    was = state.readings.get(track)
    if not read(scene, track, "clear"):
        return
    if was and track in signalling.occupations:
        vacating.vacate(scene, scene.plan.spots[track], track, was.since)
    if state.occupancy.unseen and track in scene.plan.spots:
        vacating.see_it_all_clear(scene, scene.plan.spots[track])
    if signalling.stands or signalling.lost_occupied:
        _stir(scene, track)


def _stir(scene: Scene, track: str, *neighbours: str) -> None:
    """A track has changed, so a train on it or beside it is no longer proved at a stand."""
    signalling, moved = scene.state.signalling, {track, *neighbours}
    signalling.stands = {name: stand for name, stand in signalling.stands.items() if moved.isdisjoint(stand.tracks)}
    if track in signalling.lost_occupied:
        signalling.lost_occupied.remove(track)
    if (failed := signalling.lost_failed.pop(track, None)) and track in signalling.occupations:
        signalling.occupied_before[track] = failed


@CHAPTER.on_detection
def say_that_it_was_a_train(scene: Scene, noticed: Noticed) -> None:
    if noticed.what == "a train":
        questions.reword(scene, noticed.occupation.origin, lambda finding: as_a_train(scene, finding, noticed))


@CHAPTER.effect(eq.TrainStopped, stage=Stage.COMMON)
def stand(scene: Scene, message: eq.TrainStopped) -> None:
    signal = scene.plan.signals.get(message.signal)
    if signal is None or signal.kind != "exit" or signal.direction is None:
        return
    line, occupations = scene.plan.line_of[signal.id], scene.state.signalling.occupations
    from_exit = [track for track in line.tracks_towards(OPPOSITE[signal.direction]) if track not in signal.block]
    # The train at the signal is the one on the last track before it. One further back is still on its way.
    leader = occupations.get(from_exit[0]) if from_exit else None
    tracks: tuple[str, ...] = ()
    if leader and leader.direction in (None, signal.direction):
        tracks = tuple(takewhile(lambda t: t in occupations and occupations[t].origin == leader.origin, from_exit))
    recorded = [t.id for t in scene.state.trains.values() if (t.line, t.direction) == (line.id, signal.direction)]
    train = message.train or (leader.train if leader else None) or next(iter(recorded), None)
    scene.state.signalling.stands[signal.id] = Stand(scene.now, train, tracks)


@CHAPTER.effect(op.TrainEntered, stage=Stage.COMMON)
def enter(scene: Scene, message: op.TrainEntered) -> None:
    register.enter(scene, message)


@CHAPTER.effect(op.TrainReport, stage=Stage.COMMON)
def move(scene: Scene, message: op.TrainReport) -> None:
    if train := register.reported(scene, message):
        register.report(scene, train, message)
    else:
        strangers.report(scene, message)


@CHAPTER.effect(op.PassingAuthorised)
def bound_passings(scene: Scene, message: op.PassingAuthorised) -> None:
    """Nothing says when an authority to pass an intermediate signal is used, so only the newest are kept."""
    state = scene.state
    for passing in [p for p in state.passings if scene.plan.signals[p.signal].kind not in ("entry", "shunt")][
        :-MAX_KEPT
    ]:
        state.passings.remove(passing)


@CHAPTER.on_revision
def follow_the_new_layout(scene: Scene) -> None:
    plan, signalling = scene.plan, scene.state.signalling
    signalling.lost_occupied = [track for track in signalling.lost_occupied if track in plan.spots]
    signalling.lost_failed = {track: since for track, since in signalling.lost_failed.items() if track in plan.spots}
    signalling.found_normal = [control for control in signalling.found_normal if control in plan.equipment]
    signalling.replaced = {name: stamp for name, stamp in signalling.replaced.items() if name in plan.signals}
    signalling.stands = {name: stand for name, stand in signalling.stands.items() if name in plan.signals}
    signalling.aspects = {name: aspect for name, aspect in signalling.aspects.items() if name in plan.signals}
    signalling.joints = [joint for joint in signalling.joints if not plan.staffs.keys().isdisjoint(joint.halves)]
    signalling.registers = {box: stamp for box, stamp in signalling.registers.items() if box in plan.ends}
