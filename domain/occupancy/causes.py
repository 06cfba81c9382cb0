"""Why a track has become occupied. Track circuits know neither train nor direction. Nothing here changes the state."""

from collections.abc import Iterable
from typing import Literal

from domain.findings import Stamp
from domain.layout import OPPOSITE, Direction
from domain.messages.equipment import TrackOccupied
from domain.occupancy import ways_in
from domain.occupancy.movement import entry_of, is_only_on_failed_tracks, is_stuck, tracks_beyond, tracks_under
from domain.occupancy.ways_in import EntryAuthority
from domain.plan import Spot
from domain.scene import Scene
from domain.state.common import Passing, Train
from domain.state.occupancy import Unseen
from domain.state.signalling import Occupation
from domain.times import MINUTE

# How strong a claim the train on a neighbouring track has to a new occupation.
JUST_LEFT, STILL_THERE = 1, 2
# How long a vehicle that detection barely shows may take from one track to the next.
IN_SEQUENCE = 5 * MINUTE
# In a gap in the feed no longer than this, one train cannot have changed places with another.
SHORT_GAP = 2 * MINUTE

How = Literal["ran on", "bob", "seen again", "moved", "recorded", "signalled", "authorised", "spread", "unexplained"]
# Why a track became occupied, what is on it, and any authority that it used up. A plain tuple is quicker to make.
Cause = tuple[How, Occupation, Passing | EntryAuthority | None]


def cause_of(scene: Scene, spot: Spot, message: TrackOccupied) -> Cause:
    """The first explanation that fits. Ask before the report takes effect."""
    state, track = scene.state, message.track
    occupations, vacated = state.signalling.occupations, state.signalling.vacated
    recently = scene.now.at + scene.delay - scene.plan.reaction
    if track in vacated and vacated[track].at >= recently and (bob := _bob(scene, spot, message)):
        return bob
    if track not in state.readings:
        if track in state.signalling.lost_failed:
            return "unexplained", Occupation(None, scene.now), None
        if state.occupancy.unseen and (same := _where_it_was(scene, spot, track)):
            return same
    coming, strongest = None, 0
    for direction, neighbour in spot.behind:
        if neighbour in occupations:
            there, claim = occupations[neighbour], STILL_THERE
        elif neighbour in vacated and vacated[neighbour].at >= recently:
            there, claim = vacated[neighbour].occupation, JUST_LEFT
        else:
            continue
        # With a train closing in from each side, only one that is still there can be told from the other.
        if there.direction == direction and claim >= strongest and not there.left_behind:
            coming, strongest = (there if claim > strongest else None), claim
    if coming:
        return "ran on", coming, None
    return (
        (spot.first_for and _let_in(scene, spot, message, spot.first_for))
        or _over_stuck_tracks(scene, spot, message)
        or _seen_again(scene, spot, message)
        or _from_a_neighbour(scene, spot, track, recently)
        or ("unexplained", Occupation(None, scene.now), None)
    )


def of_unknown_age(scene: Scene, message: TrackOccupied) -> bool:
    """Whether it may have been there long before it was reported."""
    return message.first or message.track in scene.state.signalling.lost_occupied


def _bob(scene: Scene, spot: Spot, message: TrackOccupied) -> Cause | None:
    signalling = scene.state.signalling
    left = signalling.vacated[message.track]
    there = left.occupation
    if left.how == "flicker":  # unless the train that a signal let in has bobbed straight away
        ways = (there.direction,) if there.direction in spot.first_for and there.direction else ()
        return ("bob", there, None) if ways and not _let_in(scene, spot, message, ways) else None
    if there.direction is None:
        closing = any(
            way == signalling.occupations[t].direction for way, t in spot.behind if t in signalling.occupations
        )
        return None if closing else ("bob", there, None)
    # One train may run off the end just as another is let in there.
    way, gone = OPPOSITE[there.direction], not tracks_under(scene, there.origin)
    if gone and way in spot.first_for and (cause := _let_in(scene, spot, message, (way,))):
        signals = (ways_in.showed_proceed(scene, name) for name in scene.plan.leading_in[spot.line.id, way])
        entries = (train.entered for train in _awaited(scene, spot, (way,)))
        leave = [*signals, *entries, cause[2] and cause[2].given]
        if any(isinstance(given, Stamp) and given.at >= left.at for given in leave):
            return cause
    return "bob", there, None


def _awaited(scene: Scene, spot: Spot, ways: Iterable[Direction]) -> list[Train]:
    awaited = scene.state.signalling.awaited
    return [
        train
        for train in (scene.state.trains.values() if awaited else ())
        if train.origin is None and train.id in awaited and not train.detached
        if train.line == spot.line.id and train.direction in ways
    ]


def _let_in(scene: Scene, spot: Spot, message: TrackOccupied, ways: tuple[Direction, ...]) -> Cause | None:
    state, line, now = scene.state, spot.line, scene.now
    if awaited := _awaited(scene, spot, ways):
        # One that was recorded while the track was unknown may have gone over it unseen.
        reading, lost = state.readings.get(message.track), state.feed_lost
        later = [each for each in awaited if lost and reading and lost.at <= reading.since.at <= each.entered.at]
        train = next((each for each in awaited if each.id == message.train), (later or awaited)[0])
        return "recorded", Occupation(train.direction, now, train.id), None
    if of_unknown_age(scene, message):
        return None  # it may have been there before any signal cleared or any authority was given
    for direction in ways:
        for signal in scene.plan.leading_in[line.id, direction]:
            if ways_in.showed_proceed(scene, signal):
                return "signalled", Occupation(direction, now, message.train), None
    for direction in ways:
        others = ways_in.entry_authorities(scene, line.id, direction)
        unused = [authority for authority in others if authority.given not in state.signalling.spent]
        authorities: list[Passing | EntryAuthority] = [*ways_in.unused_passings(scene, line.id, direction)]
        for authority in authorities + unused:
            if message.train is None or authority.train in (None, message.train):
                return "authorised", Occupation(direction, now, authority.train or message.train), authority
    return None


def _over_stuck_tracks(scene: Scene, spot: Spot, message: TrackOccupied) -> Cause | None:
    """A train comes into sight beyond a track circuit that was showing occupied before it came."""
    occupations = scene.state.signalling.occupations
    for direction, neighbour in spot.behind:
        if neighbour not in occupations or not is_stuck(occupations[neighbour]):
            continue
        for track in tracks_beyond(scene, neighbour, OPPOSITE[direction]):
            if (there := occupations.get(track)) is None or not is_stuck(there):
                if there and there.direction == direction:
                    return "ran on", there, None
                break
        else:
            if cause := _let_in(scene, spot, message, (direction,)):
                return cause
    return None


def _place(spot: Spot, unseen: Unseen, track: str) -> int:
    """How far a track is beyond those that a movement was last seen on: 0 among them, and below 0 behind."""
    tracks = spot.line.tracks_towards(unseen.occupation.direction or "down")
    here, last = tracks.index(track), [tracks.index(each) for each in unseen.tracks if each in tracks] or [0]
    return max(here - max(last), min(0, here - min(last)))


def _resighted(scene: Scene, spot: Spot, unseen: Unseen, track: str) -> Cause:
    there, place = unseen.occupation, _place(spot, unseen, track)
    at_the_far_end = OPPOSITE[there.direction or "down"] in spot.first_for
    ahead = next(tracks_beyond(scene, track, there.direction or "down"), "")
    if unseen.why == "behind another" and scene.shows(ahead) == "occupied":  # it has come back off that track
        return (
            "seen again",
            there._replace(direction=OPPOSITE[there.direction or "down"], set_back=not there.set_back),
            None,
        )
    if unseen.why != "feed":
        guessed = False
    elif entry_of(scene, there.origin):
        guessed = place < 0  # another train would have been recorded too
    else:
        guessed = place < 0 or at_the_far_end or scene.moment - unseen.since.at > SHORT_GAP
    return "seen again", there._replace(guessed=guessed or there.guessed), None


def _where_it_was(scene: Scene, spot: Spot, track: str) -> Cause | None:
    """After a lost feed, a track that a train was on, or one beside a track that it has been seen on again."""
    occupations = scene.state.signalling.occupations
    if _awaited(scene, spot, spot.first_for):
        return None  # the one that has been recorded in since is behind them all
    gap = [each for each in scene.state.occupancy.unseen if each.why == "feed" and each.line == spot.line.id]
    beside = [occupations[neighbour] for _, neighbour in spot.behind if neighbour in occupations]
    for unseen in gap:
        if track in unseen.tracks and (
            is_stuck(unseen.occupation) or not tracks_under(scene, unseen.occupation.origin)
        ):
            return _resighted(scene, spot, unseen, track)
    for there in beside:
        if not is_stuck(there) and any(each.occupation.origin == there.origin for each in gap):
            return "seen again", there, None
    return None


def _seen_again(scene: Scene, spot: Spot, message: TrackOccupied) -> Cause | None:
    state, track = scene.state, message.track
    first_report = track not in state.readings
    blind = any(each not in state.readings for each in spot.line.tracks)
    candidates = [
        (place < 0, abs(place), number)
        for number, each in enumerate(state.occupancy.unseen)
        if each.line == spot.line.id
        and not is_stuck(each.occupation)
        and not tracks_under(scene, each.occupation.origin)
        if (place := _place(spot, each, track)) >= 0 or (each.why == "feed" and first_report)
        if each.why in ("lost", "first track") or blind or (each.why == "behind another" and place == 0)
        if first_report or place <= 1 or scene.moment - each.since.at > place * scene.plan.reaction  # it had time
        if first_report or place <= 1 or not spot.first_for  # or it could as well be a train coming in
        if first_report or not (spot.first_for and _may_have_set_back(scene, each))
    ]
    if candidates:
        return _resighted(scene, spot, state.occupancy.unseen[min(candidates)[2]], track)
    for direction, neighbour in spot.behind:
        left = state.signalling.vacated.get(neighbour)
        if not (left and left.how and direction in scene.plan.spots[neighbour].first_for) or _has_a_train_beside(
            scene, spot
        ):
            continue
        if (
            left.occupation.direction == direction
            and not left.occupation.arrived
            and scene.moment - left.at <= IN_SEQUENCE
        ):
            return "seen again", left.occupation, None  # it had not set back off the line after all
    if first_report and (awaited := _awaited(scene, spot, OPPOSITE)):
        # On its last track, an opposing train's entry would look the same.
        train, guessed = awaited[0], bool(spot.first_for)
        return "recorded", Occupation(train.direction, scene.now, train.id, adopted=True, guessed=guessed), None
    return None


def _may_have_set_back(scene: Scene, unseen: Unseen) -> bool:
    """Whether the track behind a lost train has since become occupied, with nothing else to explain it."""
    behind = next(tracks_beyond(scene, unseen.tracks[0], OPPOSITE[unseen.occupation.direction or "down"]), "")
    there = scene.state.signalling.occupations.get(behind)
    return bool(there and there.direction is None and there.origin.at > unseen.since.at)


def _has_a_train_beside(scene: Scene, spot: Spot) -> bool:
    """If so, that train setting back is the likelier cause."""
    beside = (scene.state.signalling.occupations.get(neighbour) for _, neighbour in spot.behind)
    return any(there and there.direction for there in beside)


def _from_a_neighbour(scene: Scene, spot: Spot, track: str, recently: int) -> Cause | None:
    occupations, vacated = scene.state.signalling.occupations, scene.state.signalling.vacated
    for direction, neighbour in spot.behind:
        if there := occupations.get(neighbour):
            if there.direction is None or (there.adopted and track not in scene.state.readings):
                return "spread", there, None
            if there.direction == direction and there.left_behind:
                return "moved", there, None
            if there.direction != direction and is_only_on_failed_tracks(scene, there):  # which cannot clear to show it
                return "moved", there._replace(direction=direction, set_back=not there.set_back, adopted=False), None
        elif (left := vacated.get(neighbour)) and left.at >= recently:
            there = left.occupation
            if there.direction is None and not left.how:
                return "spread", there, None
            if left.how == "flicker" and (spot.first_for or _has_a_train_beside(scene, spot)):
                continue
            if left.how and (there.direction != direction or there.left_behind):
                turned = there.direction not in (None, direction)
                return "moved", there._replace(direction=direction, set_back=there.set_back != turned), None
    return None
