"""Follows trains over track circuits, which know neither train nor direction, and pairs them with the register."""

from itertools import takewhile
from typing import Literal

from domain.layout import OPPOSITE
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.plan import Spot
from domain.rulebooks.common.effects import leaves_section
from domain.rulebooks.common.readings import read
from domain.rules import traffic
from domain.rules.chapter import Chapter, Stage
from domain.scene import Scene
from domain.state.common import Passing
from domain.state.signalling import Entry, Occupation, Stand, Vacated
from domain.tuples import quickly

CHAPTER = Chapter()

# Nothing says when an authority to pass an intermediate signal is used, so only the newest are kept.
MAX_KEPT = 50
# How strong a claim the train on a neighbouring track has to a new occupation.
JUST_LEFT, STILL_THERE = 1, 2


How = Literal["ran on", "recorded", "signalled", "authorised", "spread", "unexplained"]
# Why a track became occupied, what is on it, and any authority that it used up. A plain tuple is quicker to make.
Cause = tuple[How, Occupation, Passing | traffic.EntryAuthority | None]


def cause_of(scene: Scene, spot: Spot, message: eq.TrackOccupied) -> Cause:
    """Explains a new occupation: by the neighbouring track, or else by what was let in at that end."""
    occupations, vacated = scene.state.signalling.occupations, scene.state.signalling.vacated
    coming = spread = None
    strongest = 0
    for direction, track in spot.behind:
        if track in occupations:
            there, claim = occupations[track], STILL_THERE
        elif track in vacated and scene.now.at - vacated[track].at <= scene.plan.reaction:
            there, claim = vacated[track].occupation, JUST_LEFT
        else:
            continue
        if there.direction == direction:
            # With a train closing in from each side, only one that is still there can be told from the other.
            if claim >= strongest:
                coming, strongest = (there if claim > strongest else None), claim
        elif there.direction is None:
            spread = there
    if coming:
        return "ran on", coming._replace(adopted=False) if coming.adopted else coming, None
    if spot.first_for and (cause := _let_in(scene, spot, message)):
        return cause
    return ("spread", spread, None) if spread else ("unexplained", Occupation(None, scene.now), None)


def _of_unknown_age(scene: Scene, message: eq.TrackOccupied) -> bool:
    return message.first or message.track in scene.state.signalling.lost_occupied


def _let_in(scene: Scene, spot: Spot, message: eq.TrackOccupied) -> Cause | None:
    state, line, now = scene.state, spot.line, scene.now
    awaited = state.signalling.awaited
    for name in [message.train, *awaited] if message.train in awaited else awaited:
        train = state.trains[name or ""]
        if train.line == line.id and train.direction in spot.first_for:
            return "recorded", Occupation(train.direction, now, train.id), None
    if _of_unknown_age(scene, message):
        return None  # it may have been there before any signal cleared or any authority was given
    for direction in spot.first_for:
        for signal in scene.plan.leading_in[line.id, direction]:
            if traffic.showed_proceed(scene, signal):
                return "signalled", Occupation(direction, now, message.train), None
    for direction in spot.first_for:
        others = traffic.entry_authorities(scene, line.id, direction)
        unused = [authority for authority in others if authority.given not in state.signalling.spent]
        authorities: list[Passing | traffic.EntryAuthority] = [*traffic.unused_passings(scene, line.id, direction)]
        for authority in authorities + unused:
            if message.train is None or authority.train in (None, message.train):
                return "authorised", Occupation(direction, now, authority.train or message.train), authority
    return None


@CHAPTER.effect(eq.TrackOccupied, stage=Stage.COMMON)
def occupy(scene: Scene, message: eq.TrackOccupied) -> None:
    track, signalling = message.track, scene.state.signalling
    if not read(scene, track, "occupied") or (spot := scene.plan.spots.get(track)) is None:
        return
    how, occupation, authority = cause_of(scene, spot, message)
    signalling.occupations[track] = occupation
    if how == "recorded":
        signalling.awaited.remove(occupation.train or "")
    elif spot.first_for and how != "ran on" and how != "spread":
        passing = authority if isinstance(authority, Passing) else None
        signalling.entries[track] = Entry(scene.now, passing, _of_unknown_age(scene, message))
    if isinstance(authority, Passing):
        scene.state.passings.remove(authority)
    elif authority:
        signalling.spent = [*signalling.spent[-MAX_KEPT:], authority.given]
    if signalling.stands or signalling.lost_occupied:
        _stir(scene, track, *(neighbour for _, neighbour in spot.behind))


@CHAPTER.effect(eq.TrackCleared, stage=Stage.COMMON)
def vacate(scene: Scene, message: eq.TrackCleared) -> None:
    track, signalling = message.track, scene.state.signalling
    if not read(scene, track, "clear"):
        return
    if occupation := signalling.occupations.pop(track, None):
        signalling.vacated[track] = quickly(Vacated, (occupation, scene.now.at))
        signalling.entries.pop(track, None)
    if signalling.stands or signalling.lost_occupied:
        _stir(scene, track)


def _stir(scene: Scene, track: str, *neighbours: str) -> None:
    """A track has changed, so a train on it or beside it is no longer proved at a stand."""
    signalling, moved = scene.state.signalling, {track, *neighbours}
    signalling.stands = {name: stand for name, stand in signalling.stands.items() if moved.isdisjoint(stand.tracks)}
    if track in signalling.lost_occupied:
        signalling.lost_occupied.remove(track)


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
def pair_entry(scene: Scene, message: op.TrainEntered) -> None:
    state, signalling = scene.state, scene.state.signalling
    direction = scene.plan.heading_from(message.location)
    signalling.registers.setdefault(message.location, scene.now)
    _forget_train(scene, message.train)
    # Whichever line it took, it has gone from this end, and its authorities to leave it are used.
    if state.passings:
        here = [passing for line in scene.plan.lines for passing in traffic.unused_passings(scene, line, direction)]
        state.passings = [p for p in state.passings if p.train != message.train or p not in here]
    entry = traffic.detected_entry(scene, message)
    if entry is None:
        signalling.awaited.append(message.train)
        return
    del signalling.entries[traffic.first_track(scene, message.line, direction) or ""]
    if entry.passing and entry.passing.train != message.train:
        state.passings.insert(0, entry.passing)  # detection guessed the wrong train, so that one's is still unused
    for track, there in signalling.occupations.items():
        if there.origin == entry.seen:
            signalling.occupations[track] = Occupation(direction, entry.seen, message.train, there.direction is None)
    for track, left in signalling.vacated.items():
        if left.occupation.origin == entry.seen:
            signalling.vacated[track] = Vacated(Occupation(direction, entry.seen, message.train), left.at)


@CHAPTER.effect(op.TrainReport, stage=Stage.BEFORE)
def leave(scene: Scene, message: op.TrainReport) -> None:
    if leaves_section(scene, message):
        state, signals = scene.state, scene.plan.signals
        _forget_train(scene, message.train)
        if passings := state.passings:
            state.passings = [p for p in passings if p.train != message.train or signals[p.signal].kind == "entry"]


def _forget_train(scene: Scene, train: str) -> None:
    signalling = scene.state.signalling
    if train in signalling.awaited:
        signalling.awaited.remove(train)
    if signalling.stands:
        signalling.stands = {name: stand for name, stand in signalling.stands.items() if stand.train != train}
    for track, there in signalling.occupations.items():
        if there.adopted and there.train == train:
            signalling.occupations[track] = Occupation(None, there.origin)


@CHAPTER.effect(op.PassingAuthorised)
def bound_passings(scene: Scene, message: op.PassingAuthorised) -> None:
    state = scene.state
    for passing in [p for p in state.passings if scene.plan.signals[p.signal].kind != "entry"][:-MAX_KEPT]:
        state.passings.remove(passing)


@CHAPTER.on_revision
def follow_the_new_layout(scene: Scene) -> None:
    plan, state, signalling, where = scene.plan, scene.state, scene.state.signalling, scene.plan.spots
    signalling.occupations = {
        track: signalling.occupations.get(track) or Occupation(None, state.readings[track].since)
        for track in where
        if scene.shows(track) == "occupied"
    }
    signalling.vacated = {track: left for track, left in signalling.vacated.items() if track in where}
    signalling.entries = {
        track: entry._replace(passing=None) if entry.passing and entry.passing.signal not in plan.signals else entry
        for track, entry in signalling.entries.items()
        if track in where and where[track].first_for
    }
    signalling.awaited = [train for train in signalling.awaited if train in state.trains]
    signalling.lost_occupied = [track for track in signalling.lost_occupied if track in where]
    signalling.found_normal = [control for control in signalling.found_normal if control in plan.equipment]
    signalling.replaced = {name: stamp for name, stamp in signalling.replaced.items() if name in plan.signals}
    signalling.stands = {name: stand for name, stand in signalling.stands.items() if name in plan.signals}
    signalling.aspects = {name: aspect for name, aspect in signalling.aspects.items() if name in plan.signals}
    signalling.joints = [joint for joint in signalling.joints if not plan.staffs.keys().isdisjoint(joint.halves)]
    signalling.registers = {box: stamp for box, stamp in signalling.registers.items() if box in plan.ends}
