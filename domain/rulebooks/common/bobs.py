"""What was done while a track circuit bobbed, and so made a train seem to have gone off the line."""

from domain.findings import Stamp
from domain.occupancy.movement import Noticed
from domain.rules import traffic
from domain.scene import Scene
from domain.state.common import KnownTrain


def there_all_along(scene: Scene, noticed: Noticed) -> tuple[KnownTrain, int] | None:
    """The train that a bob has brought back, and the moment from which it had seemed to be gone."""
    vacated, origin = scene.state.signalling.vacated, noticed.occupation.origin
    spot, left = scene.plan.spots.get(noticed.track), vacated.get(noticed.track)
    if noticed.what != "bob" or not (spot and left and (spot.first_for or left.occupation.left_behind)):
        return None
    recently = scene.moment - scene.plan.reaction
    gaps = [each for each in vacated.values() if each.occupation.origin == origin and each.at >= recently]
    if not any(each.how for each in gaps):
        return None
    trains = traffic.known_trains(scene, spot.line.id, until_arrived=False)
    # The register kept a portion on the line throughout, so the gates saw it.
    back = (train for train in trains if train.origin == origin and not train.is_portion)
    return next(((train, min(each.at for each in gaps)) for train in back), None)


def slipped_through(scene: Scene, rule: str, act: Stamp, since: int) -> bool:
    """Whether an act came during the bob, and has drawn nothing for the train that was there."""
    found = (each for each in scene.run_raised if each.message == act and each.verdict != "unproven")
    return scene.moment_of(act) >= since and not any(each.rule == rule or each.verdict == "breach" for each in found)
