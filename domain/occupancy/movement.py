"""One movement, as detection shows it: the tracks that share an origin, and its entry in the register."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from domain.chosen import chosen
from domain.findings import Stamp
from domain.layout import OPPOSITE, Direction
from domain.scene import Scene
from domain.state.common import Train
from domain.state.occupancy import Unseen
from domain.state.signalling import Occupation

MOST_UNSEEN = 40


class Noticed(NamedTuple):
    """Something that detection has shown, other than a train running on.

    `no flicker` takes back a flicker on that track. `a train` is an unexplained occupation that has proved to be one.
    """

    what: Literal["bob", "flicker", "no flicker", "lost", "found", "a train"]
    track: str
    occupation: Occupation


Observer = Callable[[Scene, Noticed], None]


def notice(scene: Scene, noticed: Noticed) -> None:
    for observer in chosen().under(scene.plan.rulebooks).observers:
        observer(scene, noticed)


def movements(scene: Scene, line: str) -> list[tuple[Occupation, list[str]]]:
    """What detection shows on a line: each movement, or unexplained occupation, with the tracks under it."""
    occupations = scene.state.signalling.occupations
    found: dict[tuple[Stamp, Direction | None], tuple[Occupation, list[str]]] = {}
    for track in scene.plan.lines[line].tracks if occupations else ():
        if occupation := occupations.get(track):
            found.setdefault((occupation.origin, occupation.direction), (occupation, []))[1].append(track)
    return list(found.values())


def tracks_under(scene: Scene, origin: Stamp) -> list[str]:
    return [track for track, there in scene.state.signalling.occupations.items() if there.origin == origin]


def tracks_beyond(scene: Scene, track: str, heading: Direction) -> Iterator[str]:
    """In the order that a train heading this way would meet them."""
    tracks = scene.plan.spots[track].line.tracks_towards(heading)
    return iter(tracks[tracks.index(track) + 1 :])


def occupied_since(scene: Scene, track: str) -> Stamp:
    """A bob changes nothing."""
    return scene.state.signalling.occupied_before.get(track) or scene.state.readings[track].since


def is_stuck(there: Occupation) -> bool:
    """Whether it may be a failed track circuit, over which a train would pass unseen."""
    return there.direction is None or there.left_behind


def is_only_on_failed_tracks(scene: Scene, there: Occupation) -> bool:
    occupations = scene.state.signalling.occupations
    return there.adopted and all(occupations[track].adopted for track in tracks_under(scene, there.origin))


def revise(scene: Scene, origin: Stamp, /, **changes: Any) -> None:
    """Changes what is known of a movement, wherever it is kept."""
    signalling, occupancy = scene.state.signalling, scene.state.occupancy
    for track, there in signalling.occupations.items():
        if there.origin == origin:
            signalling.occupations[track] = there._replace(**changes)
    for track, left in signalling.vacated.items():
        if left.occupation.origin == origin:
            signalling.vacated[track] = left._replace(occupation=left.occupation._replace(**changes))
    for number, unseen in enumerate(occupancy.unseen):
        if unseen.occupation.origin == origin:
            occupancy.unseen[number] = unseen._replace(occupation=unseen.occupation._replace(**changes))


def unexplain(scene: Scene, track: str, origin: Stamp | None = None) -> None:
    scene.state.signalling.occupations[track] = Occupation(None, origin or scene.now)


def entry_of(scene: Scene, origin: Stamp) -> Train | None:
    for train in scene.state.trains.values():
        if train.origin == origin:
            return train
    return None


def link(scene: Scene, train: Train, origin: Stamp) -> None:
    """Takes a movement for a train in the register."""
    awaited = scene.state.signalling.awaited
    if train.origin is None and train.id in awaited:
        awaited.remove(train.id)
    train.origin, train.off, train.in_siding = origin, None, False


def take_over(scene: Scene, train: Train, tracks: list[str]) -> None:
    """What shows on these tracks is now part of this train."""
    occupations = scene.state.signalling.occupations
    origin = train.origin or scene.now
    own = next((occupations[track] for track in tracks_under(scene, origin)), Occupation(train.direction, origin))
    there = own._replace(train=train.id, left_behind=False, arrived=False)
    occupations.update({track: there._replace(adopted=occupations[track].adopted) for track in tracks})
    account_for(scene, origin)
    link(scene, train, origin)


def unseen_as(scene: Scene, origin: Stamp) -> Unseen | None:
    return next((each for each in scene.state.occupancy.unseen if each.occupation.origin == origin), None)


def hidden_behind(scene: Scene, track: str, heading: Direction) -> Occupation | None:
    """The first train that closed up behind another short of this track, and has not been seen apart from it since."""
    behind = {*tracks_beyond(scene, track, OPPOSITE[heading])}
    for there, _, tracks, _, why, _ in scene.state.occupancy.unseen:
        if why == "behind another" and there.direction == heading and behind.issuperset(tracks):
            return there
    return None


def lose_sight(scene: Scene, unseen: Unseen) -> None:
    occupancy = scene.state.occupancy
    others = [each for each in occupancy.unseen if each.occupation.origin != unseen.occupation.origin]
    # Beyond the limit, the oldest of those that are alike goes, and the rest still hold the line.
    alike = [each for each in others if (each.line, each.occupation.direction) == (unseen.line, unseen.occupation[0])]
    if len(alike) >= MOST_UNSEEN:
        others.remove(alike[0])
    occupancy.unseen = [*others, unseen]


def account_for(scene: Scene, origin: Stamp) -> None:
    """A movement is unseen no longer."""
    if unseen := unseen_as(scene, origin):
        scene.state.occupancy.unseen.remove(unseen)
        notice(scene, Noticed("found", unseen.tracks[0], unseen.occupation))


def ran_the_whole_line(scene: Scene, line: str, heading: Direction, since: Stamp) -> None:
    """What a train ran against unharmed has probably gone. It still holds the line, but no longer blames anybody."""
    for train in scene.state.trains.values():
        if train.line == line and train.direction != heading and train.entered.at < since.at:
            train.passed_over = True
    unseen = scene.state.occupancy.unseen
    for number, each in enumerate(unseen):
        if each.line == line and each.since.at < since.at:
            unseen[number] = each._replace(doubt="another train has run the whole line since")
