"""Lets a train or a gang on against what is there. A request changes nothing; a report is then put right."""

from typing import Any

from adapters.simulation.rough import driving
from adapters.simulation.rough.crew import CONTROLLER, OFFICER, Crew
from adapters.simulation.rough.history import Danger, Hazard, Train
from domain.layout import OPPOSITE, Direction

CHANCE = 0.3
PAST_A_SIGNAL = "passing a signal at stop"
_SEEN_BY_EQUIPMENT = ("signal", "shunt signal", PAST_A_SIGNAL)


def expose(crew: Crew, hazard: Hazard) -> None:
    """A point in a story at which someone may err. An episode has one danger at most."""
    world, chance = crew.world, crew.chance
    if world.episode.danger or chance.random() >= CHANCE:
        return
    world.wait(2, 6)
    way, asked = chance.choice(hazard.met_heading), crew.can_ask and chance.random() < 0.5
    go_on, setting = (lambda: None) if asked else world.halt(), crew.interlocking.setting
    if not asked:
        # Or the register could not say which of the two trains came first.
        crew.next_minute()
        world.wait(3, 50)
    means = chance.choice(_means(crew, hazard, way, asked))
    story = f"{'a request' if asked else 'a report'}: {means}, heading {way}, against {hazard.condition}"
    movement = world.episode.movement(story, lawful=False)
    danger = world.episode.danger = Danger(movement, hazard, means, way, asked, world.now)
    train = driving.new_train(crew, movement, way)
    if hazard.train and means in ("authority", "register entry") and chance.random() < 0.15:
        train.number = hazard.train.number
        movement.story += ", under the same number"
    _err(crew, danger, train)
    if not asked:
        _put_right(crew, danger, train)
        if hazard.by_signal and hazard.train:
            driving.let_on(crew, hazard.train)
        elif setting:
            crew.interlocking.set_for(*setting)
        world.wait(4, 20)
    danger.end = danger.end or world.now
    go_on()


def _has_room(crew: Crew, hazard: Hazard, tracks: list[int]) -> bool:
    """Whether a train could come onto these tracks and be told from the one that is there."""
    return crew.world.occupied().isdisjoint(tracks) and not (hazard.train and hazard.train.light)


def _room_at_the_end(crew: Crew, hazard: Hazard, way: Direction) -> bool:
    return _has_room(crew, hazard, [crew.site.nth(way, 0), crew.site.nth(way, 1)])


def _means(crew: Crew, hazard: Hazard, way: Direction, asked: bool) -> list[str]:
    signalled, room = crew.site.form != "paper", _room_at_the_end(crew, hazard, way)
    possible = {
        "signal": signalled,
        "shunt signal": crew.interlocking.signal("shunt", way) is not None,
        "authority": signalled,
        "register entry": asked or room or not signalled,
        "leave from the siding": crew.site.siding is not None,
        PAST_A_SIGNAL: signalled and room and not asked,
        "starting work": not hazard.work and not (hazard.train and hazard.train.portion),
        "unblocking a signal": signalled and hazard.work,
    }
    # With no register most errors on paper would be wasted, since nothing could show them.
    seen_only = not crew.outlook.register and crew.chance.random() < 0.8
    return [means for means, can in possible.items() if can and (means in _SEEN_BY_EQUIPMENT or not seen_only)]


def _err(crew: Crew, danger: Danger, train: Train) -> None:
    def write(kind: str, fields: dict[str, Any]) -> None:
        danger.acts.append(crew.write(kind, danger.movement, request=danger.asked, **fields))

    way = danger.way
    match danger.means:
        case "signal" | "shunt signal":
            signal = crew.interlocking.signal("entry" if danger.means == "signal" else "shunt", way)
            assert signal
            if danger.asked:
                danger.acts.append(crew.world.happen("signal.cleared", danger.movement, "telemetry", signal=signal.id))
                danger.acts[0].request = True
            else:
                crew.interlocking.stuck.add(signal.id)
                danger.acts.append(crew.interlocking.clear(signal, danger.movement))
        case "authority":
            write("passing.authorised", crew.passing(way, train.number))
        case "register entry":
            write("train.entered", crew.entering(way, train.number))
        case "leave from the siding":
            write("train.let_out", crew.letting_out(way, train.number))
        case "starting work":
            if not danger.asked:
                crew.block_signals("signal.blocked", danger.movement)
            write("work.started", crew.starting_work(f"WOT-{train.number}"))
        case "unblocking a signal":
            write("signal.unblocked", {"signal": crew.protecting()[0], "by": CONTROLLER})


def _put_right(crew: Crew, danger: Danger, train: Train) -> None:
    world, means, owner = crew.world, danger.means, danger.movement
    room = _room_at_the_end(crew, danger.hazard, danger.way)
    if room and means in (PAST_A_SIGNAL, "register entry"):
        _intrude(crew, danger, train)
    world.wait(10, 60)
    crew.next_minute()
    crew.interlocking.release()
    if room and means in ("signal", "shunt signal", "authority") and crew.chance.random() < 0.5:
        entered = crew.write("train.entered", owner, **crew.entering(danger.way, train.number))
        danger.acts += [] if danger.hazard.by_signal else [entered]
        _intrude(crew, danger, train)
        world.wait(10, 60)
        crew.next_minute()
    for name in list(crew.interlocking.stuck):
        crew.interlocking.put_back(name)
    if danger.intruder or means == "register entry":
        world.drive(train, world.outside(train, danger.way))
        world.wait(1, 30)
        if means != PAST_A_SIGNAL:
            driving.report(crew, "train.arrived", train, crew.site.end_of(OPPOSITE[danger.way]))
    elif means == "authority":
        crew.write("passing.cancelled", owner, **crew.passing(danger.way, train.number))
    elif means == "leave from the siding":
        _back_into_the_siding(crew, danger, train)
    elif means == "starting work":
        crew.write("work.ended", owner, work=f"WOT-{train.number}", by=OFFICER)
        crew.block_signals("signal.unblocked", owner)
    elif means == "unblocking a signal":
        crew.write("signal.blocked", owner, signal=crew.protecting()[0], by=CONTROLLER)
    crew.steady()
    danger.end = world.now


def _intrude(crew: Crew, danger: Danger, train: Train) -> None:
    """The train runs onto the first track before anyone can stop it."""
    danger.intruder = train
    crew.world.send(train, crew.world.somewhere_on(train, crew.site.nth(danger.way, 0), wholly=True))
    crew.world.until(lambda: train.on)
    crew.interlocking.stuck.clear()
    crew.world.stand(train)


def _back_into_the_siding(crew: Crew, danger: Danger, train: Train) -> None:
    assert crew.site.siding
    track = crew.site.siding.track
    if _has_room(crew, danger.hazard, [track - 1, track, track + 1]) and crew.chance.random() < 0.5:
        danger.intruder = train
        with driving.siding_open(crew, danger.movement):
            crew.world.put(train, crew.world.somewhere_on(train, track, wholly=True))
            crew.world.wait(20, 90)
            crew.world.take_off(train)
    crew.write("train.put_away", danger.movement, train=train.number, by=crew.anyone())
