"""Trains that are put away, divide or couple between the ends, and a line that is proved clear."""

from collections.abc import Collection
from dataclasses import replace

from domain.occupancy import movement
from domain.occupancy.register import (
    end_errands_to,
    keep_in_order,
    leave,
    left_by,
    let_go,
    note,
    running,
    take_off,
)
from domain.occupancy.strangers import lines_it_may_be_on, unrecorded
from domain.scene import Scene
from domain.state.common import Mark, Train
from domain.state.signalling import Occupation
from domain.times import NEVER


def put_away(scene: Scene, number: str) -> None:
    occupancy = scene.state.occupancy
    occupancy.strays = [stray for stray in occupancy.strays if stray.train != number]
    if train := running(scene, number):
        note(occupancy.put_away, number, Mark(train.line, scene.now))
        if train.incomplete:
            train.detached = True
        else:
            leave(scene, train)
    elif seen := unrecorded(scene, number, None):
        note(occupancy.put_away, number, Mark(seen[0], scene.now))
        let_go(scene, seen[1].origin)


def leave_a_portion(scene: Scene, number: str, place: str | None) -> None:
    left = Mark(place or "", scene.now)
    if train := running(scene, number):
        if train.incomplete and train.incomplete.name in scene.plan.ends:
            return
        train.incomplete = None
        wagons = replace(train, incomplete=left, origin=None, off=None, in_siding=False, coupled=(), detached=True)
        keep_in_order(scene, [*scene.state.trains.values(), wagons])
        return
    seen = unrecorded(scene, number, None)
    for line in (seen[0],) if seen else lines_it_may_be_on(scene, None):
        heading = (seen and seen[1].direction) or scene.plan.lines[line].normal_direction or "down"
        keep_in_order(
            scene,
            [*scene.state.trains.values(), Train(number, line, heading, scene.now, incomplete=left, detached=True)],
        )


def lift(scene: Scene, train: Train, wagons: Train) -> None:
    if wagons.detached or (wagons.incomplete and wagons.incomplete.name in scene.plan.ends and wagons is not train):
        occupations = scene.state.signalling.occupations
        for track in movement.tracks_under(scene, train.origin) if train.origin and wagons.origin else ():
            if occupations[track].was == wagons.origin:  # it was showing the portion, and had not failed
                occupations[track] = occupations[track]._replace(adopted=False)
        if tracks := _tracks_under_a_portion(scene, wagons):
            movement.take_over(scene, train, tracks)
        take_off(scene, wagons)
    else:
        end_errands_to(scene, wagons.id)
        wagons.incomplete = None  # its own train is still on the line


def _tracks_under_a_portion(scene: Scene, wagons: Train) -> list[str]:
    if wagons.origin:
        return movement.tracks_under(scene, wagons.origin)
    rest = left_by(scene, wagons)
    tracks = movement.tracks_under(scene, rest.origin) if rest and rest.origin else []
    return [track for track in tracks if scene.state.signalling.occupations[track].left_behind]


def couple(scene: Scene, one: str, other: str) -> None:
    for number, to in ((one, other), (other, one)):
        if (train := running(scene, number)) and to not in train.coupled:
            train.coupled = (*train.coupled, to)


def prove_clear(scene: Scene, line: str, upto: int = NEVER, keep: Collection[str] = ()) -> None:
    """Takes off every train and portion that has been on a line since a moment or before."""
    state, occupancy = scene.state, scene.state.occupancy
    for train in [each for each in state.trains.values() if each.line == line and each.id not in keep]:
        if train.entered.at <= upto:
            take_off(scene, train)

    def goes(there: Occupation) -> bool:
        return there.origin.at <= upto and there.train not in keep and not movement.entry_of(scene, there.origin)

    for unseen in [each for each in occupancy.unseen if each.line == line and goes(each.occupation)]:
        movement.account_for(scene, unseen.occupation.origin)
    for track in scene.plan.lines[line].tracks:
        if (there := state.signalling.occupations.get(track)) and there.direction and goes(there):
            movement.unexplain(scene, track)
        if (left := state.signalling.vacated.get(track)) and goes(left.occupation):
            del state.signalling.vacated[track]
    strays = [
        stray._replace(lines=tuple(each for each in stray.lines if each != line))
        if stray.since.at <= upto and stray.train not in keep
        else stray
        for stray in occupancy.strays
    ]
    occupancy.strays = [stray for stray in strays if stray.lines]
