"""What both single lines and bi-directional lines need of the other end."""

from collections.abc import Iterable, Iterator

from domain.findings import Condition
from domain.layout import OPPOSITE, Direction
from domain.rules import traffic
from domain.rules.held import PAPER, Look, Route, Shows
from domain.scene import Scene


def far_end_closed(route: Route) -> Iterator[Shows | Look]:
    """The opposing entry signals are at stop, and nobody holds an authority to pass one."""
    signals, line, other_way = route.opposing("entry"), route.line, OPPOSITE[route.direction]

    def no_authority(scene: Scene) -> Iterable[Condition]:
        worth_asking = scene.state.passings or scene.explaining
        return traffic.no_unused_passing(scene, line.id, other_way) if worth_asking else ()

    if signals:
        yield from (Shows(signal.id, "stop", "opposing entry signal {}") for signal in signals)
        # The authority is used up when its train reaches the first track.
        yield Look((PAPER, *line.tracks_towards(other_way)[:1]), no_authority)


def automatics_at_stop(route: Route) -> Iterator[Shows]:
    return (Shows(signal.id, "stop", "opposing intermediate signal {}") for signal in route.opposing("automatic"))


def free_of_trains(scene: Scene, tracks: Iterable[str], but: Direction | None) -> Iterator[Condition]:
    """Each track is clear, or under a train heading the way that does no harm. An unexplained occupation is not."""
    readings, occupations = scene.state.readings, scene.state.signalling.occupations
    for track in tracks:
        if track not in readings or readings[track].shows == "clear":
            if scene.explaining or track not in readings:
                yield scene.expect(track, "clear", "track {}")
            continue
        reading, (direction, origin, train, _) = readings[track], occupations[track]
        harmless = direction is not None and direction == but
        if harmless and not scene.explaining:
            continue
        occupied = f"track {track} has been occupied since {scene.clock(reading.since)}"
        if direction is None:
            yield Condition(False, f"{occupied}, with no movement to explain it", (reading.since,))
        else:
            which = f"{direction} train {train}" if train else traffic.a_train(direction)
            yield Condition(harmless, f"{occupied} by {which}", (origin, reading.since))
