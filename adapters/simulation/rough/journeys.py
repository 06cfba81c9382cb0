"""Lawful stories of whole trains. Each marks the points at which a danger could come against it."""

from adapters.simulation.rough import driving
from adapters.simulation.rough.crew import Crew
from adapters.simulation.rough.dangers import expose
from adapters.simulation.rough.history import Hazard, Train
from domain.layout import OPPOSITE, Direction


def against(train: Train, condition: str) -> Hazard:
    return Hazard(condition, (OPPOSITE[train.way],), train, by_detection=True)


def started(crew: Crew, story: str, way: Direction, track: int, *, may_be_light: bool = False) -> Train:
    """A train that has been let on, and is running to this track."""
    train = driving.new_train(crew, crew.world.episode.movement(story), way, may_be_light=may_be_light)
    driving.let_on(crew, train)
    driving.enter(crew, train, crew.world.somewhere_on(train, track, wholly=story == "put away"))
    return train


def plain(crew: Crew, way: Direction) -> None:
    train = started(crew, "plain", way, crew.chance.randrange(crew.site.tracks), may_be_light=True)
    crew.world.wait(0, 25 * crew.site.tracks)
    expose(crew, against(train, "a running train"))
    driving.run_out(crew, train)


def waiting(crew: Crew, way: Direction) -> None:
    """A train is let on and is slow to start. It may never go."""
    train = driving.new_train(crew, crew.world.episode.movement("slow to start"), way)
    how = driving.let_on(crew, train, "written" if crew.outlook.register and crew.chance.random() < 0.5 else "entry")
    crew.world.wait(10, 200)
    if how != "register":
        signal = how == "signal"
        expose(crew, Hazard(f"an unused {how}", (OPPOSITE[way],), train, on_paper=not signal, by_signal=signal))
    if how == "register" or crew.chance.random() < 0.7:
        driving.enter(crew, train, crew.world.somewhere_on(train, crew.site.nth(way, 1)))
        driving.run_out(crew, train)
    elif how == "signal":
        crew.interlocking.release()
    else:
        crew.act("passing.cancelled", train.owner, **crew.passing(way, train.number))


def crossing(crew: Crew, way: Direction) -> None:
    """The signal clears for a waiting train as soon as the other has run off, and before its arrival is written."""
    world = crew.world
    first = started(crew, "first to cross", way, crew.site.nth(way, 1))
    world.stand(first)
    driving.send_out(crew, first, way)
    world.until(lambda: not first.on and not crew.interlocking.proceed)
    world.wait(0.2, 10)
    if not (crew.signals_work and crew.outlook.telemetry) or crew.outlook.faults & {"lost", "gaps"}:
        crew.line_is_empty()  # the panel cannot be trusted to show that it has gone
    driving.run_out(crew, started(crew, "second to cross", OPPOSITE[way], crew.site.nth(way, 1)))


def following(crew: Crew, way: Direction, *, one_number: bool = False) -> None:
    world, site = crew.world, crew.site
    leader = started(crew, "leading", way, site.nth(way, 1))
    world.stand(leader)
    driving.send_out(crew, leader, way)
    train = driving.new_train(crew, world.episode.movement("following"), way)
    train.speed = min(train.speed, leader.speed)
    if one_number:
        train.number = leader.number
    entry, near = crew.interlocking.signal("entry", way), (site.nth(way, 0), site.nth(way, 1))
    world.until(lambda: world.occupied().isdisjoint(near) and (not entry or crew.interlocking.road_is_clear(entry)))
    world.wait(0.3, 15)
    driving.let_on(crew, train)
    driving.enter(crew, train, world.somewhere_on(train, near[0], wholly=True))
    world.stand(train)
    driving.keep_behind(crew, train, leader, world.somewhere_on(train, site.nth(way, crew.chance.randint(1, 2))))
    if one_number or crew.chance.random() < 0.5:
        world.settle()
    expose(crew, against(train, "the second of two trains" + " with one number" * one_number))
    driving.keep_behind(crew, train, leader, world.somewhere_on(train, site.nth(way, site.tracks - 1)))
    driving.run_out(crew, train)


def sharing_a_number(crew: Crew, way: Direction) -> None:
    following(crew, way, one_number=True)


def setting_back(crew: Crew, way: Direction) -> None:
    """To the start, or part of the way and then on again."""
    world, site = crew.world, crew.site
    reached = crew.chance.randint(1, site.tracks - 1)
    train = started(crew, "setting back", way, site.nth(way, reached))
    world.stand(train)
    world.wait(10, 120)
    crew.interlocking.release()
    world.wait(5, 30)
    world.send(train, world.somewhere_on(train, site.nth(way, crew.chance.randrange(reached))))
    world.wait(5, 150)
    expose(crew, against(train, "a train that has set back"))
    world.stand(train)
    if crew.chance.random() < 0.5:
        driving.run_out(crew, train, OPPOSITE[way])
    else:
        driving.go_on(crew, train)
        expose(crew, against(train, "a train that is going on again"))
        driving.run_out(crew, train)


def shunting(crew: Crew, way: Direction) -> None:
    """Out onto the line on a shunt signal, and back."""
    way = way if crew.interlocking.signal("shunt", way) else OPPOSITE[way]
    train = driving.new_train(crew, crew.world.episode.movement("shunting"), way)
    driving.let_on(crew, train, "shunt")
    driving.enter(crew, train, crew.world.somewhere_on(train, crew.site.nth(way, 0)))
    crew.world.stand(train)
    crew.world.wait(10, 90)
    expose(crew, against(train, "a shunting train"))
    driving.run_out(crew, train, OPPOSITE[way])


def calling(crew: Crew, way: Direction) -> None:
    assert crew.site.middle is not None
    box = crew.site.section.intermediate[0]
    train = started(crew, "calling", way, crew.site.middle, may_be_light=True)
    crew.world.stand(train)
    crew.world.wait(1, 15)
    driving.report(crew, crew.chance.choice(["train.arrived", "train.arrived", "train.passed"]), train, box)
    crew.world.wait(5, 240)
    expose(crew, against(train, "a train at the middle box"))
    driving.run_out(crew, train)


def using_the_siding(crew: Crew, way: Direction) -> None:
    """A train is put away, another may run through, and the first is let out towards either end."""
    assert crew.site.siding
    world = crew.world
    stabled = started(crew, "put away", way, crew.site.siding.track)
    world.stand(stabled)
    expose(crew, against(stabled, "a train that is yet to be put away"))
    world.wait(5, 30)
    driving.put_away(crew, stabled)
    crew.line_is_empty()
    if crew.chance.random() < 0.5:
        plain(crew, OPPOSITE[way])
        crew.line_is_empty()
    onward = crew.chance.choice([way, OPPOSITE[way]])
    train = Train(stabled.number, world.episode.movement("let out"), onward, stabled.length, stabled.speed)
    crew.act("train.let_out", train.owner, **crew.letting_out(onward, train.number)).opens = True
    expose(crew, Hazard("a train with leave to come out", (OPPOSITE[onward],), train))
    driving.come_out(crew, train)
    driving.go_on(crew, train)
    expose(crew, Hazard("a train out of the siding", (OPPOSITE[onward],), train))
    driving.run_out(crew, train)
