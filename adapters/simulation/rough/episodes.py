"""Plays one episode: a story from an empty line to an empty line, under whatever has failed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from adapters.simulation.rough import journeys, obstructions
from adapters.simulation.rough.crew import Crew
from adapters.simulation.rough.sites import WAYS
from adapters.simulation.shift import signaller
from domain.layout import Direction

Story = Callable[[Crew, Direction], None]

# A block control must have been reported closed for 15 s, so people give a feed that has come back this long.
AFTER_A_GAP_S = 20
ANYWHERE: tuple[Story, ...] = (
    journeys.plain,
    journeys.plain,
    journeys.waiting,
    journeys.crossing,
    journeys.following,
    journeys.sharing_a_number,
    journeys.setting_back,
    journeys.setting_back,
    journeys.shunting,
    obstructions.dividing,
)
ON_PAPER: tuple[Story, ...] = (
    obstructions.dividing,
    obstructions.losing_a_tail_lamp,
    obstructions.working,
    obstructions.working,
    obstructions.working_behind_a_train,
)
ON_A_SINGLE_LINE: tuple[Story, ...] = (journeys.calling, journeys.calling, journeys.using_the_siding)


def play(crew: Crew) -> None:
    world, episode, chance = crew.world, crew.world.episode, crew.chance
    stories = ANYWHERE + ON_PAPER * crew.outlook.register + ON_A_SINGLE_LINE * (crew.site.siding is not None)
    story, way = chance.choice(stories), chance.choice(WAYS)
    episode.story = f"{story.__name__.replace('_', ' ')}, {way}"
    world.wait(10, 300)
    with _track_failure(crew), _pilot_staff_working(crew):
        story(crew, way)
        if not crew.signals_work and crew.site.form != "paper":
            crew.line_is_empty()
    world.settle()
    world.wait(AFTER_A_GAP_S + 5, 40)
    crew.line_is_empty()
    episode.end = world.now


@contextmanager
def _track_failure(crew: Crew) -> Iterator[None]:
    world, since = crew.world, crew.world.now
    if crew.outlook.failed is None:
        yield
        return
    world.wait(30, 200)
    yield
    world.wait(30, 200)
    world.episode.failure, world.changed = (since, world.now), world.now


@contextmanager
def _pilot_staff_working(crew: Crew) -> Iterator[None]:
    world, since = crew.world, crew.world.now
    if not crew.outlook.outage:
        yield
        return
    world.wait(70, 200)
    halves = {staff.id: signaller(staff.location) for staff in crew.line.staffs}
    for staff, by in halves.items():
        world.wait(5, 60)
        crew.write("staff.removed", None, staff=staff, by=by)
    crew.act("staff.joined", None, staffs=list(halves), by=crew.anyone())
    yield
    crew.act("staff.parted", None, staffs=list(halves), by=crew.anyone())
    for staff, by in halves.items():
        world.wait(5, 60)
        crew.write("staff.restored", None, staff=staff, by=by)
    world.wait(10, 100)
    world.episode.outage = since, world.now
