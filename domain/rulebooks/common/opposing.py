"""What both single lines and bi-directional lines need of the other end."""

from collections.abc import Iterable, Iterator

from domain.findings import Condition
from domain.layout import OPPOSITE, Direction
from domain.occupancy.account import doubt_about
from domain.occupancy.movement import entry_of
from domain.rules import traffic
from domain.rules.held import PAPER, Look, Route, Shows
from domain.scene import Scene
from domain.state.common import KnownTrain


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
        reading, there = readings[track], occupations[track]
        direction = there.direction
        harmless = direction is not None and direction == but and not there.set_back
        if harmless and not (there.guessed or scene.explaining):
            continue
        occupied = f"track {track} has been occupied since {scene.clock(reading.since)}"
        if direction is None:
            yield Condition(False, f"{occupied}, with no movement to explain it", (reading.since,))
            continue
        entry = entry_of(scene, there.origin)
        which = f"{direction} train {there.train}" if there.train else traffic.a_train(direction)
        text = f"{occupied} by {which}{', which is setting back' * there.set_back}"
        doubt = "it has not yet shown which way it is going" * there.guessed if harmless else doubt_about(scene, track)
        evidence = (there.origin, reading.since, *([entry.entered] if entry else []))
        yield Condition(None, f"{text}, though {doubt}", evidence) if doubt else Condition(harmless, text, evidence)


def unshown_against(scene: Scene, line: str, heading: Direction) -> list[KnownTrain]:
    """The opposing trains that no track shows: those that have yet to show, and those that detection has lost."""
    state, other_way = scene.state, OPPOSITE[heading]
    if not (
        scene.asked or state.occupancy.unseen or any(each.direction == other_way for each in state.trains.values())
    ):
        return []
    trains = traffic.known_trains(scene, line, other_way, until_arrived=False)
    return [train for train in trains if not train.tracks and (train.entry or train.origin)]
