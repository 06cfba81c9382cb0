"""The steps that journeys are made of: being let on, entering, running, arriving, and using the siding."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from adapters.simulation.rough.crew import Crew
from adapters.simulation.rough.history import Fact, Movement, Train
from adapters.simulation.shift import signaller
from domain.layout import OPPOSITE, Direction

SHORT_OF_SIGNAL_M = 20


def new_train(crew: Crew, owner: Movement, way: Direction, *, long: bool = False, may_be_light: bool = False) -> Train:
    """It waits outside the line. Only a `long` one can be sure to divide, and any will fit on one track."""
    chance, short = crew.chance, "short" in crew.outlook.faults and not long
    light = short and may_be_light and chance.random() < 0.5
    length = 6 if light else chance.uniform(15, 40) if short else chance.uniform(200 if long else 60, 550)
    taken = {each.number for each in crew.world.episode.trains}
    # Numbers come round again from one episode to the next, as they do from day to day.
    number = chance.choice([each for each in map(str, range(9100, 9130)) if each not in taken])
    train = Train(number, owner, way, length, chance.uniform(10, 30), light=light)
    crew.world.put(train, crew.world.outside(train, way))
    return train


def let_on(crew: Crew, train: Train, kind: str = "entry") -> str:
    """By a signal of this kind if it can be, and by a written authority if not. Says which."""
    signal = crew.interlocking.signal(kind, train.way)
    if crew.site.form == "paper":
        return "register"
    if signal and crew.signals_work:
        crew.clear(signal, train.owner)
        return "signal"
    crew.act("passing.authorised", train.owner, **crew.passing(train.way, train.number)).opens = True
    return "authority"


def enter(crew: Crew, train: Train, target: float) -> None:
    """Leaves it running. The register is written just before it enters, or while it is on the first track."""
    world, fields = crew.world, crew.entering(train.way, train.number)
    world.wait(5, 60)
    first = crew.chance.random() < 0.6 or train.light or not crew.signals_work
    if first:
        crew.act(
            "train.entered", train.owner, **fields, **({"track_vehicle": True} if train.light else {})
        ).opens = True
        world.wait(0, 15)
    world.send(train, target)
    world.until(lambda: train.on)
    if not first:
        world.wait(0.2, 8)
        crew.write("train.entered", train.owner, **fields)


def report(crew: Crew, kind: str, train: Train, place: str, *, complete: bool = True) -> Fact:
    return crew.write(kind, train.owner, location=place, train=train.number, complete=complete, by=signaller(place))


def send_out(crew: Crew, train: Train, way: Direction, *, complete: bool = True) -> None:
    """Leaves it running off the line, heading this way. Its arrival is written a little after."""
    arrived = partial(report, crew, "train.arrived", train, crew.site.end_of(way), complete=complete)
    written = partial(crew.world.after, crew.chance.uniform(1, 30), arrived)
    crew.world.send(train, crew.world.outside(train, OPPOSITE[way]), written)


def run_out(crew: Crew, train: Train, way: Direction | None = None, *, complete: bool = True) -> None:
    crew.world.stand(train)
    send_out(crew, train, way or train.way, complete=complete)
    crew.world.settle()


def keep_behind(crew: Crew, train: Train, leader: Train, target: float) -> None:
    """Runs on to a place, stopping at each automatic signal that the train ahead holds at stop."""
    world, sign = crew.world, 1 if train.way == "down" else -1
    for signal in crew.line.signals_of("automatic", direction=train.way):
        joint = crew.site.joints[crew.line.tracks.index(signal.block[0]) + (sign < 0)]
        short_of_it = joint - sign * (train.length / 2 + SHORT_OF_SIGNAL_M)
        if sign * train.centre < sign * short_of_it < sign * target:
            world.drive(train, short_of_it)
            while leader.on and signal.id not in crew.interlocking.proceed:
                world.wait(3)
            world.wait(3)
    world.drive(train, target)


def go_on(crew: Crew, train: Train) -> None:
    """The automatic signals are set to work for a train that is already on the line."""
    if crew.signals_work:
        crew.interlocking.set_for(train.way, train.owner)
    crew.world.wait(4, 20)


@contextmanager
def siding_open(crew: Crew, owner: Movement) -> Iterator[None]:
    world, siding = crew.world, crew.site.siding
    assert siding

    def detect(kind: str, **fields: Any) -> None:
        world.wait(1, 6)
        if crew.site.form != "paper":
            world.changed = world.happen(kind, owner, "telemetry", **fields).at

    crew.interlocking.release()
    opened = world.now
    for control in (siding.release, siding.trap):
        detect("control.detected", control=control, normal=False)
    for lie in ("none", "reverse"):
        detect("points.detected", points=siding.points, lie=lie)
    world.wait(10, 40)
    yield
    world.wait(3, 40)
    for lie in ("none", "normal"):
        detect("points.detected", points=siding.points, lie=lie)
    for control in (siding.trap, siding.release):
        detect("control.detected", control=control, normal=True)
    world.episode.siding_open.append((opened, world.now))


def come_out(crew: Crew, train: Train) -> None:
    assert crew.site.siding
    with siding_open(crew, train.owner):
        crew.world.put(train, crew.world.somewhere_on(train, crew.site.siding.track, wholly=True))


def put_away(crew: Crew, train: Train) -> None:
    with siding_open(crew, train.owner):
        crew.world.take_off(train)
    crew.act("train.put_away", train.owner, train=train.number, siding="Goods siding", by=crew.anyone())
