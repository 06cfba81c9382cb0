"""Lawful stories of what bars a line in both directions: portions left behind, and work on track."""

from adapters.simulation.rough import driving, journeys
from adapters.simulation.rough.crew import OFFICER, Crew
from adapters.simulation.rough.dangers import expose
from adapters.simulation.rough.history import Hazard, Movement, Train
from adapters.simulation.rough.sites import WAYS
from domain.layout import OPPOSITE, Direction


def dividing(crew: Crew, way: Direction) -> None:
    """The portion is lifted by a train sent from either end, or is craned off and the line proved clear."""
    world, chance, sign = crew.world, crew.chance, 1 if way == "down" else -1
    train = driving.new_train(crew, world.episode.movement("dividing"), way, long=True)
    driving.let_on(crew, train)
    driving.enter(crew, train, world.somewhere_on(train, chance.randint(1, crew.site.tracks - 2), wholly=True))
    world.stand(train)
    world.wait(20, 120)
    train.length /= 2
    portion = Train(train.number, train.owner, way, train.length, 0, portion=True)
    world.put(portion, train.centre - sign * train.length / 2)
    world.put(train, train.centre + sign * train.length / 2)
    if chance.random() < 0.5:
        crew.act("portion.left", train.owner, train=train.number, by=crew.anyone())
    driving.run_out(crew, train, complete=False)
    crew.interlocking.release()
    world.wait(10, 120)
    # To detection alone, a portion is a train that is still heading the way it came.
    heading = chance.choice(WAYS)
    expose(crew, Hazard("a portion", (heading,), portion, by_detection=heading != way))
    if crew.outlook.register and chance.random() < 0.7:
        _lift(crew, portion, chance.choice(WAYS))
    else:
        world.wait(60, 600)
        world.take_off(portion)
        crew.prove_clear(train.owner)


def _lift(crew: Crew, portion: Train, way: Direction) -> None:
    world, sign = crew.world, 1 if way == "down" else -1
    train = driving.new_train(crew, world.episode.movement("assisting"), way)
    if way != portion.way and crew.chance.random() < 0.3:
        train.number = portion.number  # its own engine goes back for it
    crew.act("train.sent_to_assist", train.owner, train=train.number, assists=portion.number, by=crew.anyone())
    driving.let_on(crew, train, "shunt" if crew.site.form == "single" and crew.chance.random() < 0.3 else "written")
    driving.enter(crew, train, portion.centre - sign * (portion.length + train.length) / 2)
    world.stand(train)
    world.wait(30, 120)
    train.length += portion.length
    world.put(train, train.centre + sign * portion.length / 2)
    world.take_off(portion)
    crew.act("portion.lifted", train.owner, train=train.number, portion=portion.number, by=crew.anyone())
    expose(crew, journeys.against(train, "a train that has lifted a portion"))
    driving.run_out(crew, train, crew.chance.choice(WAYS))


def losing_a_tail_lamp(crew: Crew, way: Direction) -> None:
    """A train is reported incomplete, and is then found to be whole."""
    train = journeys.started(crew, "with no tail lamp", way, crew.site.nth(way, 1))
    driving.run_out(crew, train, complete=False)
    crew.world.wait(30, 300)
    driving.report(crew, "train.arrived", train, crew.site.end_of(way))


def working(crew: Crew, way: Direction) -> None:
    """Work on track, which may admit a work train, or be suspended for a train to pass."""
    world, chance = crew.world, crew.chance
    work, name = world.episode.movement("work on track"), f"WOT-{chance.randint(1, 9)}"
    _start_work(crew, work, name)
    expose(crew, Hazard("a worksite", WAYS, work=True))
    roll = chance.random()
    if roll < 0.5 and crew.outlook.register:
        _work_train(crew, name, way)
    elif roll < 0.7:
        _stop_work(crew, "work.suspended", work, name)
        crew.line_is_empty()
        journeys.plain(crew, way)
        crew.line_is_empty()
        _start_work(crew, work, name)
        expose(crew, Hazard("work that has started again", WAYS, work=True))
    _stop_work(crew, "work.ended", work, name)


def working_behind_a_train(crew: Crew, way: Direction) -> None:
    """Work starts once a train is past the site, and names it."""
    train = journeys.started(crew, "past the site", way, crew.site.nth(way, crew.site.tracks - 2))
    crew.world.stand(train)
    crew.interlocking.release()
    work = crew.world.episode.movement("work behind a train")
    _start_work(crew, work, "WOT-10", train.number)
    driving.run_out(crew, train)
    expose(crew, Hazard("a worksite", WAYS, work=True))
    _stop_work(crew, "work.ended", work, "WOT-10")


def _start_work(crew: Crew, work: Movement, name: str, *past: str) -> None:
    crew.block_signals("signal.blocked", work)
    crew.act("work.started", work, **crew.starting_work(name), **({"trains": list(past)} if past else {})).opens = True
    crew.world.wait(30, 400)


def _stop_work(crew: Crew, kind: str, work: Movement, name: str) -> None:
    crew.world.wait(30, 400)
    crew.act(kind, work, work=name, by=OFFICER)
    crew.block_signals("signal.unblocked", work)


def _work_train(crew: Crew, name: str, way: Direction) -> None:
    world = crew.world
    train = driving.new_train(crew, world.episode.movement("work train"), way)
    crew.act("work_train.admitted", train.owner, work=name, train=train.number, by=OFFICER)
    driving.let_on(crew, train, "written")
    driving.enter(crew, train, world.somewhere_on(train, crew.chance.randint(1, crew.site.tracks - 2)))
    world.stand(train)
    world.wait(60, 400)
    expose(crew, Hazard("a worksite with its work train", WAYS, work=True))
    driving.run_out(crew, train, crew.chance.choice([way, OPPOSITE[way]]))
    crew.act("work_train.out", train.owner, work=name, train=train.number, by=OFFICER)
    expose(crew, Hazard("a worksite whose work train has gone", WAYS, work=True))
