"""What a track becoming occupied does to the account."""

from domain import questions
from domain.layout import OPPOSITE
from domain.messages.equipment import TrackOccupied
from domain.occupancy import movement
from domain.occupancy.causes import Cause, of_unknown_age
from domain.occupancy.movement import Noticed, notice
from domain.occupancy.ways_in import works_on
from domain.plan import Spot
from domain.scene import Scene
from domain.state.common import Passing
from domain.state.signalling import Entry, Occupation

# Nothing says when a pilot's authority has been closed, so only the newest that detection saw used are kept.
MAX_KEPT = 50


def occupy(scene: Scene, spot: Spot, message: TrackOccupied, cause: Cause) -> None:
    how, there, authority = cause
    track, signalling = message.track, scene.state.signalling
    if track in signalling.vacated and (left := signalling.vacated[track]).how == "flicker":
        if how == "bob":
            was_no_flicker(scene, track, there)
        else:
            questions.forget(scene, left.occupation.origin)
    if there.origin is scene.now and (spot.first_for or authority) and not of_unknown_age(scene, message):
        there = there._replace(came_in=True)
    signalling.occupations[track] = there
    if how == "ran on":
        _run_on(scene, spot, track, there)
    elif how == "bob":
        _bob(scene, track, there)
    elif how == "moved" or (how == "seen again" and not movement.unseen_as(scene, there.origin)):
        _move(scene, spot, track, there)
    elif how == "seen again":
        notice(scene, Noticed("found", track, there))
    elif how == "recorded":
        for train in scene.state.trains.values():
            if (train.id, train.line, train.direction, train.origin) == (
                there.train,
                spot.line.id,
                there.direction,
                None,
            ):
                movement.link(scene, train, there.origin)
                break
        if len(scene.state.trains) > 1:
            _put_in_order_of_entry(scene, spot, there)
        _adopt_those_behind(scene, track, signalling.occupations[track])
    elif how != "spread":
        passing = authority if isinstance(authority, Passing) else None
        other = authority.given if authority and not passing else None
        entry = Entry(scene.now, passing, of_unknown_age(scene, message), other)
        use_up(scene, entry)
        if spot.first_for or authority:
            signalling.entries[track] = entry
        if there.direction is None:
            questions.question(scene, there.origin)
        elif there.direction not in spot.first_for:
            _adopt_those_behind(scene, track, there)


def _put_in_order_of_entry(scene: Scene, spot: Spot, there: Occupation) -> None:
    """Tracks report in any order after a lost feed, but the train that went in first is the furthest on."""
    occupations, heading = scene.state.signalling.occupations, there.direction or "down"
    shown = (occupations.get(track) for track in reversed(spot.line.tracks_towards(heading)))
    origins = [*dict.fromkeys(each.origin for each in shown if each and each.direction == heading)]
    lately = [each for each in origins if each.at >= scene.moment - scene.plan.reaction]
    trains = [each for each in scene.state.trains.values() if each.origin in lately and not each.let_out]
    taken = {each.origin for each in trains}
    for train, origin in zip(trains, (each for each in lately if each in taken), strict=False):
        train.origin = origin
        movement.revise(scene, origin, train=train.id)


def use_up(scene: Scene, entry: Entry) -> None:
    state = scene.state
    if entry.passing in state.passings:
        state.passings.remove(entry.passing)
    if entry.authority:
        state.signalling.spent = [*state.signalling.spent[-MAX_KEPT:], entry.authority]


def _run_on(scene: Scene, spot: Spot, track: str, there: Occupation) -> None:
    occupations = scene.state.signalling.occupations
    if there.adopted or there.arrived:
        there = occupations[track] = there._replace(adopted=False, arrived=False)
    if there.guessed:
        movement.revise(scene, there.origin, guessed=False)
        if not movement.unseen_as(scene, there.origin):
            prove_a_train(scene, track, occupations[track])
        there = occupations[track]
    if scene.state.occupancy.unseen:
        movement.account_for(scene, there.origin)
    if scene.state.works and not movement.entry_of(scene, there.origin):
        _use_an_admission(scene, spot, there)
    for direction, neighbour in spot.behind:
        if direction != there.direction:
            continue
        if neighbour not in occupations:
            _came_from(scene, neighbour, there)
        elif occupations[neighbour].origin != there.origin:
            _adopt_those_behind(scene, track, there)


def _use_an_admission(scene: Scene, spot: Spot, there: Occupation) -> None:
    """A work train that is not in the register has gone beyond the first track, where it could have been recorded."""
    for work in works_on(scene, spot.line.id):
        for train, admitted in work.admitted.items():
            if there.train in (None, train) and admitted.at <= there.origin.at:
                work.inside[train] = work.admitted.pop(train)
                movement.revise(scene, there.origin, train=train)
                break


def _bob(scene: Scene, track: str, there: Occupation) -> None:
    signalling = scene.state.signalling
    left = signalling.vacated[track]
    if left.since:
        signalling.occupied_before[track] = left.since
    if left.entry:
        signalling.entries[track] = left.entry
    if there.direction is None:
        questions.question(scene, there.origin)
    else:
        _is_back(scene, there)
        for other in movement.tracks_under(scene, there.origin) if left.how else ():
            if other != track and signalling.occupations[other].adopted:
                movement.unexplain(scene, other)
        for other in () if there.left_behind else movement.tracks_beyond(scene, track, OPPOSITE[there.direction]):
            behind = signalling.occupations.get(other)
            if behind is None or behind.origin != there.origin or left.how:
                break
            signalling.occupations[other] = behind._replace(left_behind=False)
    notice(scene, Noticed("bob", track, there))


def _is_back(scene: Scene, there: Occupation) -> None:
    """A movement shows again, so whatever was made of its vanishing is undone."""
    occupations = scene.state.signalling.occupations
    movement.account_for(scene, there.origin)
    if train := movement.entry_of(scene, there.origin):
        movement.link(scene, train, there.origin)
    taken_for_it = [
        t for t in movement.tracks_under(scene, there.origin) if occupations[t].direction != there.direction
    ]
    for track in taken_for_it:
        movement.unexplain(scene, track, occupations[track].was)
        questions.reinstate(scene, occupations[track].origin)


def _came_from(scene: Scene, cleared: str, there: Occupation) -> None:
    """A movement has come from a track that cleared before this one showed it."""
    left = scene.state.signalling.vacated[cleared]
    if left.how == "flicker":
        was_no_flicker(scene, cleared, there)
    _is_back(scene, there)
    leave_behind(scene, cleared, there)


def was_no_flicker(scene: Scene, track: str, there: Occupation) -> None:
    """What was taken for a flicker was this movement."""
    vacated = scene.state.signalling.vacated
    left = vacated[track]
    vacated[track] = left._replace(how="vanished")
    if left.entry:
        use_up(scene, left.entry)
    questions.reinstate(scene, left.occupation.origin)
    notice(scene, Noticed("no flicker", track, there))
    if left.occupation.direction:
        link_to_the_register(scene, track, there)
        questions.close(scene, there.origin, scene.moment)


def leave_behind(scene: Scene, cleared: str, there: Occupation) -> None:
    """A movement is beyond a track that has cleared, so what shows of it behind that track is no longer the train.

    It is a train that had closed up behind, if there is one.
    """
    occupations, heading, follower = scene.state.signalling.occupations, there.direction or "down", None
    for track in movement.tracks_beyond(scene, cleared, OPPOSITE[heading]):
        if track in occupations and occupations[track].origin == there.origin:
            if occupations[track].adopted:
                movement.unexplain(scene, track)
            elif follower := follower or movement.hidden_behind(scene, track, heading):
                occupations[track] = follower
                movement.account_for(scene, follower.origin)
            else:
                occupations[track] = occupations[track]._replace(left_behind=True)


def _adopt_those_behind(scene: Scene, track: str, there: Occupation) -> None:
    adopt(scene, list(movement.tracks_beyond(scene, track, OPPOSITE[there.direction or "down"])), there)


def adopt(scene: Scene, tracks: list[str], there: Occupation) -> bool:
    """Puts a movement on the first of these tracks, for as far as they may be failed track circuits."""
    signalling, adopted = scene.state.signalling, False
    for track in tracks:
        if (other := signalling.occupations.get(track)) is None or not movement.is_stuck(other):
            break
        questions.close(scene, other.origin, scene.moment)
        signalling.entries.pop(track, None)
        signalling.occupations[track] = there._replace(adopted=True, was=other.origin if other.left_behind else None)
        adopted = True
    return adopted


def _move(scene: Scene, spot: Spot, track: str, there: Occupation) -> None:
    """Something that was not known to be a moving train has come from the next track."""
    signalling = scene.state.signalling
    source = next(neighbour for direction, neighbour in spot.behind if direction == there.direction)
    if source in signalling.occupations and not there.left_behind:
        movement.revise(scene, there.origin, direction=there.direction, set_back=there.set_back)
        return
    if source in signalling.occupations:
        _portion_moves(scene, [source, track], there)
        return
    was = signalling.vacated[source].occupation
    there = signalling.occupations[track] = there._replace(left_behind=False, arrived=False)
    _came_from(scene, source, there)
    if was.direction is None:
        prove_a_train(scene, track, there)


def _portion_moves(scene: Scene, tracks: list[str], there: Occupation) -> None:
    """What a movement left behind is a train after all: that same one, or another."""
    occupations = scene.state.signalling.occupations
    gone_on = any(not occupations[other].left_behind for other in movement.tracks_under(scene, there.origin))
    moving = Occupation(there.direction, scene.now) if gone_on else there._replace(left_behind=False, arrived=False)
    for track in (*movement.tracks_beyond(scene, tracks[0], OPPOSITE[there.direction or "down"]), *tracks):
        if occupations.get(track) == there:
            occupations[track] = moving
    _is_back(scene, moving)


def prove_a_train(scene: Scene, track: str, there: Occupation) -> None:
    """An unexplained occupation has moved."""
    if _is_a_lost_train(scene, track, there):
        return
    link_to_the_register(scene, track, there)
    notice(scene, Noticed("a train", track, scene.state.signalling.occupations.get(track, there)))
    questions.close(scene, there.origin, scene.moment)


def _is_a_lost_train(scene: Scene, track: str, there: Occupation) -> bool:
    """A train cannot come from nowhere in mid-line, so one that seems to is the one that was lost, if there is one."""
    line = scene.plan.spots[track].line
    lost = [
        each.occupation
        for each in scene.state.occupancy.unseen
        if each.line == line.id and each.why != "behind another"
    ]
    lost = [each for each in lost if not movement.tracks_under(scene, each.origin)]
    if not lost or movement.entry_of(scene, there.origin) or there.light or there.came_in:
        return False
    questions.suspend(scene, there.origin, scene.moment)
    turned = lost[0].set_back != (lost[0].direction != there.direction)
    movement.account_for(scene, lost[0].origin)
    movement.revise(scene, there.origin, origin=lost[0].origin, train=lost[0].train, set_back=turned)
    return True


def link_to_the_register(scene: Scene, track: str, there: Occupation) -> None:
    """A movement with no entry is the first train heading its way that detection has not shown, if there is one."""
    if movement.entry_of(scene, there.origin):
        return
    line = scene.plan.spots[track].line.id
    trains = [each for each in scene.state.trains.values() if each.line == line and not each.incomplete]
    unshown = [each for each in trains if each.origin is None and each.direction == there.direction]
    for train in [*unshown, *(each for each in trains if each.in_siding)][:1]:
        movement.link(scene, train, there.origin)
        train.direction = there.direction or train.direction
        movement.revise(scene, there.origin, train=train.id)
