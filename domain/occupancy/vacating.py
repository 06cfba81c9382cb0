"""What a track clearing, or a lost feed, does to the account."""

from domain import questions
from domain.findings import Stamp
from domain.layout import OPPOSITE
from domain.occupancy import movement
from domain.occupancy.causes import IN_SEQUENCE
from domain.occupancy.earlier_rules import lets_trains_go
from domain.occupancy.movement import Noticed, notice
from domain.occupancy.occupying import adopt, leave_behind, link_to_the_register, prove_a_train, was_no_flicker
from domain.occupancy.register import TIME_TO_REPORT
from domain.plan import Spot
from domain.scene import Scene
from domain.state.occupancy import Unseen, Why
from domain.state.signalling import Occupation, Vacated
from domain.tuples import quickly


def vacate(scene: Scene, spot: Spot, track: str, since: Stamp) -> None:
    """`since` is when the track became occupied."""
    signalling = scene.state.signalling
    occupations = signalling.occupations
    there, entry = occupations.pop(track), signalling.entries.pop(track, None)
    since = signalling.occupied_before.pop(track, since)
    signalling.vacated[track] = quickly(Vacated, (there, scene.now.at + scene.delay, "", entry, since))
    ahead = behind = None
    for direction, neighbour in spot.behind:
        if neighbour in occupations and occupations[neighbour].origin == there.origin:
            if direction == there.direction:
                behind = occupations[neighbour]
            else:
                ahead = occupations[neighbour]
    if there.direction is None and ahead:
        _spread_and_cleared(scene, spot, track, there, since)
    elif ahead and behind:
        leave_behind(scene, track, there)
    elif behind:
        _front_clears(scene, spot, track, there, since)
    elif not ahead:
        signalling.vacated[track] = signalling.vacated[track]._replace(how="vanished")
        _only_track_clears(scene, spot, track, there, since)
    elif ahead.adopted and movement.is_only_on_failed_tracks(scene, ahead):
        failed = movement.tracks_under(scene, there.origin)
        if _came_after(scene, spot, there, since) and _sets_back(scene, track, there, since):
            for each in failed:
                movement.unexplain(scene, each)


def _is_brief(scene: Scene, since: Stamp) -> bool:
    return scene.moment - since.at <= scene.plan.reaction


def _spread_and_cleared(scene: Scene, spot: Spot, track: str, there: Occupation, since: Stamp) -> None:
    """An unexplained occupation that has spread to the next track, and then left its own, is a train."""
    occupations = scene.state.signalling.occupations
    for direction, neighbour in spot.behind:
        heading = OPPOSITE[direction]
        if occupations.get(neighbour) != there or (spread := movement.occupied_since(scene, neighbour)).at < since.at:
            continue
        tracks = []
        for other in movement.tracks_beyond(scene, track, heading):
            if occupations.get(other) != there:
                break
            tracks.append(other)
        whole = len(tracks) == len(movement.tracks_under(scene, there.origin))
        # Two tracks that showed occupied together may have failed together.
        together = spread.at - since.at < scene.plan.skew
        train = Occupation(
            heading, there.origin if whole else spread, there.train, guessed=together, came_in=there.came_in and whole
        )
        occupations.update(dict.fromkeys(tracks, train))
        if whole:
            movement.revise(scene, there.origin, direction=heading)
            questions.question(scene, there.origin)
        link_to_the_register(scene, neighbour, train)
        if not together or movement.entry_of(scene, train.origin):
            movement.revise(scene, train.origin, guessed=False)
            prove_a_train(scene, neighbour, train)
        return


def _front_clears(scene: Scene, spot: Spot, track: str, there: Occupation, since: Stamp) -> None:
    """The train is drawing back. At the far end it may instead have run off, past a track circuit that has failed."""
    if there.origin == since and _is_brief(scene, since):  # it came into sight here, beyond a failed track circuit
        for each in movement.tracks_under(scene, there.origin):
            movement.unexplain(scene, each)
        _flicker(scene, spot, track, there)
    if OPPOSITE[there.direction or "down"] not in spot.first_for or _is_brief(scene, since):
        return
    rest = scene.state.signalling.occupations[next(neighbour for _, neighbour in spot.behind)]
    # Beside a track that had failed before, detection cannot tell which, and the register will.
    if not (rest.adopted and movement.entry_of(scene, there.origin)):
        leave_behind(scene, track, there)
        _run_off(scene, spot, there)


def _only_track_clears(scene: Scene, spot: Spot, track: str, there: Occupation, since: Stamp) -> None:
    unseen = movement.unseen_as(scene, there.origin) if scene.state.occupancy.unseen else None
    if there.origin == since and _is_brief(scene, since):
        _flicker(scene, spot, track, there)
    elif there.direction is None:
        _may_be_a_lost_train(scene, spot, there)
        # A train that arrives at this end unseen may yet explain it.
        wait = TIME_TO_REPORT if scene.state.trains and spot.first_for else scene.plan.reaction
        questions.close(scene, there.origin, scene.moment + wait)
    elif unseen and unseen.why != "feed" and _is_brief(scene, since):
        _glimpse(scene, spot, track, there, unseen)
    elif _is_brief(scene, since) and _may_have_set_back_off(scene, spot, there, since):
        _only_a_flicker(scene, track, there)
    elif there.guessed and _recovered_together(scene, spot, there):
        if _is_brief(scene, there.origin):
            questions.suspend(scene, there.origin, scene.moment)
        questions.close(scene, there.origin, scene.moment)
    elif there.left_behind:
        movement.account_for(scene, there.origin)
        if not movement.tracks_under(scene, there.origin):
            _sets_back(scene, track, there, since)
    elif not _is_taken_up(scene, spot, track, there, since):
        _vanish(scene, spot, track, there)


def _came_after(scene: Scene, spot: Spot, there: Occupation, since: Stamp) -> bool:
    """Whether the track behind a movement has become occupied since it came, and later than the one ahead."""
    occupations = scene.state.signalling.occupations
    beside = [(movement.occupied_since(scene, each).at, way) for way, each in spot.behind if each in occupations]
    return bool(beside) and max(beside)[0] > since.at and max(beside)[1] == there.direction


def _is_taken_up(scene: Scene, spot: Spot, track: str, there: Occupation, since: Stamp) -> bool:
    """Whether a movement has gone onto a track that already showed occupied."""
    if _came_after(scene, spot, there, since) and _sets_back(scene, track, there, since):
        return True
    if adopt(scene, list(movement.tracks_beyond(scene, track, there.direction or "down")), there):
        movement.account_for(scene, there.origin)
        return True
    return _sets_back(scene, track, there, since)


def _flicker(scene: Scene, spot: Spot, track: str, there: Occupation) -> None:
    """It is no entry, and uses up no authority, unless it follows another on the next track."""
    state, signalling = scene.state, scene.state.signalling
    questions.suspend(scene, there.origin, scene.moment + IN_SEQUENCE)
    beside = [(left.at, way, each) for way, each in spot.behind if (left := signalling.vacated.get(each))]
    for _, direction, neighbour in sorted(beside, reverse=True):
        left = signalling.vacated[neighbour]
        if left.how != "flicker" and left.occupation.direction == direction:
            break  # a train has come this way since any flicker on the other side
        if left.how != "flicker" or neighbour in signalling.occupations or there.direction:
            continue
        if left.occupation.origin.at + scene.plan.skew <= there.origin.at <= left.at + IN_SEQUENCE:
            vehicle = left.occupation._replace(direction=direction, light=True)
            signalling.vacated[track] = Vacated(vehicle, scene.moment, "vanished")
            was_no_flicker(scene, neighbour, vehicle)
            prove_a_train(scene, track, vehicle)
            _vanish(scene, spot, track, signalling.vacated[track].occupation)
            return
    left = signalling.vacated[track] = signalling.vacated[track]._replace(how="flicker")
    if left.entry and left.entry.passing:
        state.passings.insert(0, left.entry.passing)
    if left.entry and left.entry.authority in signalling.spent:
        signalling.spent.remove(left.entry.authority)
    if train := movement.entry_of(scene, there.origin):
        train.origin = None
        signalling.awaited.append(train.id)
    notice(scene, Noticed("flicker", track, there))


def _glimpse(scene: Scene, spot: Spot, track: str, there: Occupation, unseen: Unseen) -> None:
    """A lost train shows for a moment. Unless it is running on from track to track, that may be a flicker."""
    next_track = any(way == there.direction and neighbour in unseen.tracks for way, neighbour in spot.behind)
    at_the_far_end = OPPOSITE[there.direction or "down"] in spot.first_for
    if next_track and (there.light or not at_the_far_end):
        _vanish(scene, spot, track, there._replace(light=True))
    else:
        _only_a_flicker(scene, track, there)


def _may_have_set_back_off(scene: Scene, spot: Spot, there: Occupation, since: Stamp) -> bool:
    """Whether a movement was last seen, well and for some time, on a first track that cleared a while before."""
    vacated, reaction = scene.state.signalling.vacated, scene.plan.reaction
    return not movement.entry_of(scene, there.origin) and any(
        left.occupation.origin == there.origin and left.since.at + reaction < left.at < since.at - reaction
        for way, neighbour in spot.behind
        if way in scene.plan.spots[neighbour].first_for and (left := vacated.get(neighbour)) and left.since
    )


def _only_a_flicker(scene: Scene, track: str, there: Occupation) -> None:
    scene.state.signalling.vacated[track] = Vacated(Occupation(None, scene.now), scene.moment, "flicker")
    notice(scene, Noticed("flicker", track, there))


def _recovered_together(scene: Scene, spot: Spot, there: Occupation) -> bool:
    vacated = scene.state.signalling.vacated
    left = [vacated[neighbour] for _, neighbour in spot.behind if neighbour in vacated]
    together = any(
        each.occupation.origin == there.origin and scene.moment - each.at <= scene.plan.reaction for each in left
    )
    return together and not movement.entry_of(scene, there.origin) and not movement.unseen_as(scene, there.origin)


def _may_be_a_lost_train(scene: Scene, spot: Spot, there: Occupation) -> None:
    """What shows on an end track and goes no further in may be a lost train leaving, which puts both in doubt."""
    unseen = scene.state.occupancy.unseen
    for number, each in enumerate(unseen if spot.first_for else ()):
        missing = each.line == spot.line.id and not movement.tracks_under(scene, each.occupation.origin)
        if missing and each.why != "behind another" and each.since.at < there.origin.at:
            unseen[number] = each._replace(doubt=f"it may have been what left at {scene.clock(scene.now)}")
            why = " It went no further in, so it may be the train that detection had lost, on its way out."
            questions.doubt(scene, there.origin, why)


def _sets_back(scene: Scene, track: str, there: Occupation, since: Stamp) -> bool:
    """Takes an unexplained occupation behind a train for that train. If the train was only a guess, it is another."""
    signalling, heading = scene.state.signalling, OPPOSITE[there.direction or "down"]
    behind = next(movement.tracks_beyond(scene, track, heading), None)
    if behind is None or behind not in signalling.occupations or signalling.occupations[behind].direction:
        return False
    if there.arrived and heading in scene.plan.spots[track].first_for:
        return False  # it has been reported complete at this end
    unexplained, unseen = signalling.occupations[behind].origin, movement.unseen_as(scene, there.origin)
    train = movement.entry_of(scene, there.origin)
    another = there.guessed and unseen and not (unseen.why == "feed" and train)
    turned = Occupation(heading, unexplained if another else there.origin)
    if not another:
        turned = turned._replace(train=there.train, set_back=not there.set_back, came_in=there.came_in)
        movement.account_for(scene, there.origin)
        if train:
            movement.link(scene, train, there.origin)
    for each in movement.tracks_under(scene, unexplained):
        signalling.entries.pop(each, None)
        # One that showed occupied before the train could have been on it has failed.
        failed = movement.occupied_since(scene, each).at < since.at and not there.guessed
        signalling.occupations[each] = turned._replace(adopted=failed, was=unexplained)
    if unexplained.at >= since.at or there.guessed:
        questions.suspend(scene, unexplained, scene.moment + scene.plan.reaction)
    if another:
        prove_a_train(scene, behind, turned)
    return True


def _vanish(scene: Scene, spot: Spot, track: str, there: Occupation) -> None:
    """No track shows a movement any more."""
    heading = there.direction or "down"
    ahead = next(movement.tracks_beyond(scene, track, heading), None)
    was_light = (unseen := movement.unseen_as(scene, there.origin)) and unseen.occupation.light
    movement.account_for(scene, there.origin)
    train, line = movement.entry_of(scene, there.origin), spot.line

    def out_of_sight(why: Why) -> None:
        if not (lets_trains_go(scene) or there.arrived):
            movement.lose_sight(
                scene, Unseen(there, line.id, (track, *_cleared_with(scene, spot, there)), scene.now, why)
            )

    if ahead is None or _is_turned_away(scene, spot, track):
        _run_off(scene, spot, there)
    elif scene.shows(ahead) != "clear":
        other = scene.state.signalling.occupations.get(ahead)
        out_of_sight("behind another" if other and other.direction == heading else "hidden")
    elif _siding_is_open(scene, spot, track):
        _run_off(scene, spot, there)
        if train:
            train.in_siding = True
    elif heading in spot.first_for:
        # It has set back off the line, unless the register says that it is on its way through.
        if train:
            out_of_sight("first track")
    elif not there.arrived:
        out_of_sight("lost")
        if not was_light:
            notice(scene, Noticed("lost", track, there))


def _cleared_with(scene: Scene, spot: Spot, there: Occupation) -> list[str]:
    """The track behind, if it lost the same train at the same moment."""
    behind = (
        (track, scene.state.signalling.vacated.get(track)) for way, track in spot.behind if way == there.direction
    )
    return [
        track
        for track, left in behind
        if left and left.occupation.origin == there.origin and scene.moment - left.at <= scene.plan.skew
    ]


def _is_turned_away(scene: Scene, spot: Spot, track: str) -> bool:
    lies = spot.line.diverges.get(track)
    return bool(lies and all(scene.shows(points) == lie for points, lie in lies.items()))


def _siding_is_open(scene: Scene, spot: Spot, track: str) -> bool:
    """Points or a release that the layout does not place may be on any track between the ends."""
    line = spot.line
    placed = {name for names in line.sidings.values() for name in names}
    anywhere = (
        [] if spot.first_for else [name for name in (*line.points, *line.releasing_switches) if name not in placed]
    )
    return any(scene.shows(name) in ("reverse", "not normal") for name in (*line.sidings.get(track, ()), *anywhere))


def _run_off(scene: Scene, spot: Spot, there: Occupation) -> None:
    state, heading = scene.state, there.direction or "down"
    if train := movement.entry_of(scene, there.origin):
        train.off = scene.now
    if state.occupancy.unseen or len(state.trains) > bool(train):
        ends = [state.signalling.vacated.get(track) for track in (spot.line.tracks[0], spot.line.tracks[-1])]
        if all(left and left.occupation.origin == there.origin for left in ends):
            movement.ran_the_whole_line(scene, spot.line.id, heading, there.origin)


def see_it_all_clear(scene: Scene, spot: Spot) -> None:
    """With every track of a line clear, a train that was only out of sight has left. The register's still stands.

    For one that has been reported complete and out, it is enough that the tracks it was on are clear.
    """
    for unseen in [each for each in scene.state.occupancy.unseen if each.line == spot.line.id]:
        tracks = unseen.tracks if unseen.occupation.arrived else spot.line.tracks
        if unseen.why in ("hidden", "feed") and all(scene.shows(track) == "clear" for track in tracks):
            scene.state.occupancy.unseen.remove(unseen)
            if train := movement.entry_of(scene, unseen.occupation.origin):
                train.origin = None


def lose_the_feed(scene: Scene) -> None:
    """Every train stays."""
    signalling = scene.state.signalling
    for line in scene.plan.lines if scene.plan.ends else ():
        for there, tracks in movement.movements(scene, line):
            neighbours = (each for track in tracks for _, each in scene.plan.spots[track].behind if each not in tracks)
            beside = [signalling.occupations[each].direction for each in neighbours if each in signalling.occupations]
            if there.left_behind and None in beside and (train := movement.entry_of(scene, there.origin)):
                movement.revise(scene, there.origin, left_behind=False)  # it may be setting back
                movement.link(scene, train, there.origin)
            if there.direction is None and any(beside):
                why = " The feed was lost before it could show whether that train was setting back."
                questions.doubt(scene, there.origin, why)
            questions.close(scene, there.origin, scene.moment)
            if there.direction and not lets_trains_go(scene):
                whole = next((each for t in tracks if not (each := signalling.occupations[t]).left_behind), there)
                movement.lose_sight(scene, Unseen(whole._replace(adopted=False), line, (*tracks,), scene.now, "feed"))
    for track, there in signalling.occupations.items():
        if there.adopted or there.direction is None:
            signalling.lost_failed[track] = movement.occupied_since(scene, track)
    signalling.lost_occupied = sorted({*signalling.lost_occupied, *signalling.occupations})
    for seen in (
        signalling.occupations,
        signalling.vacated,
        signalling.entries,
        signalling.stands,
        signalling.occupied_before,
    ):
        seen.clear()
