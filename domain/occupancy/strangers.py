"""Reports of trains that have no open entry in the register. They are evidence all the same."""

from domain.chosen import chosen
from domain.layout import OPPOSITE, Direction
from domain.messages.operations import TrainReport
from domain.occupancy import movement
from domain.occupancy.earlier_rules import lets_trains_go
from domain.occupancy.register import MOST_KEPT, TIME_TO_REPORT, let_go, note_as_out, put_on, reported
from domain.scene import Scene
from domain.state.common import Mark, Train
from domain.state.occupancy import Stray
from domain.state.signalling import Occupation


def unrecorded(scene: Scene, number: str, end: str | None) -> tuple[str, Occupation] | None:
    """The line and movement that a train with no entry may be: one with its number, or else the first heading there."""
    state, found = scene.state, list[tuple[str, Occupation]]()
    for line in scene.plan.lines.values():
        ran_off = [state.signalling.vacated.get(track) for track in {*line.tracks[:1], *line.tracks[-1:]}]
        there = [
            left.occupation
            for left in ran_off
            if left and left.how == "vanished" and scene.moment - left.at <= TIME_TO_REPORT
        ]
        there += [each.occupation for each in state.occupancy.unseen if each.line == line.id]
        there += [each for each, _ in movement.movements(scene, line.id)]
        found += [(line.id, each) for each in there if each.direction and not movement.entry_of(scene, each.origin)]
    fitting = [
        (line, each)
        for line, each in found
        if not each.arrived
        if each.train == number or (each.train is None and end in (None, scene.plan.end_of(each.direction or "down")))
    ]
    return min(fitting, key=lambda pair: (pair[1].train != number, pair[1].origin.at), default=None)


def is_accounted_for(scene: Scene, message: TrainReport) -> bool:
    """Whether anything shows how a reported train came to be there."""
    occupancy, number = scene.state.occupancy, message.train
    out = occupancy.lately_out.get(number)
    at_an_end = message.location in scene.plan.ends
    return bool(
        reported(scene, message)
        or (out and at_an_end and scene.moment - out.at <= TIME_TO_REPORT)
        or any(stray.train == number for stray in occupancy.strays)
        or unrecorded(scene, number, message.location if at_an_end else None)
    )


def lines_it_may_be_on(scene: Scene, heading: Direction | None) -> tuple[str, ...]:
    for method in chosen().under(scene.plan.rulebooks).methods:
        if (working := method.in_force(scene)) and working.single_line in scene.plan.lines:
            return (working.single_line,)
    lines = scene.plan.lines.values()
    return tuple(line.id for line in lines if not line.is_wrong(heading)) or (*scene.plan.lines,)


def report(scene: Scene, message: TrainReport) -> None:
    occupancy, number, plan = scene.state.occupancy, message.train, scene.plan
    if not plan.ends or lets_trains_go(scene):
        return
    occupancy.never_entered += not is_accounted_for(scene, message)
    end = message.location if message.location in plan.ends else None
    seen, away = unrecorded(scene, number, end), occupancy.put_away.pop(number, None)
    heading = OPPOSITE[plan.heading_from(end)] if end else None
    lines = (
        (seen[0],) if seen else (away.name,) if away and away.name in plan.lines else lines_it_may_be_on(scene, heading)
    )
    occupancy.strays = [stray for stray in occupancy.strays if stray.train != number]
    if seen:
        movement.revise(scene, seen[1].origin, train=number)
        heading = heading or seen[1].direction
    if message.complete and end:
        note_as_out(scene, number)
        if seen:
            let_go(scene, seen[1].origin)
    elif not message.complete and heading and len(lines) == 1:
        incomplete = Mark(message.location, scene.now)
        put_on(
            scene, Train(number, lines[0], heading, scene.now, incomplete=incomplete, origin=seen and seen[1].origin)
        )
    elif not seen:
        occupancy.strays = [*occupancy.strays[-MOST_KEPT:], Stray(number, lines, scene.now)]
