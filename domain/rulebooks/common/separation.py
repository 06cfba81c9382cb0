"""What bars a train's way onto a line. SEP asks this of the shared acts, and a rulebook of its own authorities."""

from collections.abc import Iterable, Iterator

from domain.findings import Condition, Stamp
from domain.layout import OPPOSITE, Direction, Signal
from domain.messages.operations import TrainEntered, WorkStarted
from domain.occupancy import account
from domain.rules import traffic
from domain.rules.method import methods_of
from domain.scene import Scene
from domain.state.common import KnownTrain, Work


def has_yet_to_show(train: KnownTrain) -> bool:
    """Whether it is recorded in, and nothing says that it is beyond the first track."""
    return bool(train.entry and not (train.entry.origin or train.entry.reached or train.both_ways))


def is_turned_away(scene: Scene, train: KnownTrain) -> bool:
    """SLS-3: it is wholly on tracks whose points are detected in the lie that takes it off the line."""
    line = scene.plan.lines[train.line]
    tracks = train.tracks or (line.tracks_towards(train.direction)[:1] if has_yet_to_show(train) else ())
    lies = [line.diverges.get(track) for track in tracks]
    return bool(lies) and all(each and all(scene.shows(name) == lie for name, lie in each.items()) for each in lies)


def is_at_a_stand(scene: Scene, train: KnownTrain) -> bool:
    """BID-5: it is proved at a stand at its exit signal."""
    exits = scene.plan.lines[train.line].signals_of("exit", direction=train.direction)
    stands = [stand for signal in exits if (stand := scene.state.signalling.stands.get(signal.id))]
    return any({*train.tracks} <= {*each.tracks} if train.tracks else each.train == train.id for each in stands)


def nothing_opposes(
    scene: Scene,
    line: str,
    heading: Direction,
    train: str | None,
    *,
    shunting: bool = False,
    entering: TrainEntered | None = None,
) -> Iterator[Condition]:
    """SEP-1. `train` is the one being let on, if it is known."""
    trains = traffic.known_trains(scene, line, entering=entering, until_arrived=False)
    if trains:
        relieved = {method.relieves(scene, train) for method in methods_of(scene.plan)} - {None} if train else ()
        # A shunt signal names no train, so it may be for the one that has been sent to assist.
        sent = train or (next(reversed(scene.state.occupancy.assisting), None) if shunting else None)
        excused = traffic.assisted(scene, sent, trains)
        trains = [
            each
            for each in trains
            if each is not excused and each.id not in relieved
            if not (is_turned_away(scene, each) or (shunting and is_at_a_stand(scene, each)))
        ]
    yield from traffic.no_trains(scene, trains, f"no train on {line} stands in its way", heading)
    yield from scene.none_of(ways_in(scene, line, OPPOSITE[heading]), "nothing lets a train in against it")


def ways_in(scene: Scene, line: str, direction: Direction) -> Iterator[tuple[str, Stamp]]:
    """Each unused authority, and each signal at proceed, that would let a train onto a line in one direction."""
    for authority in account.authorities_onto(scene, line):
        if authority.direction == direction:
            yield traffic.unused(scene, authority)
    yield from _at_proceed(scene, scene.plan.leading_in[line, direction])


def _at_proceed(scene: Scene, signals: Iterable[str]) -> Iterator[tuple[str, Stamp]]:
    for name in signals:
        if (reading := scene.state.readings.get(name)) and reading.shows == "proceed":
            yield f"{scene.plan.name_of(name)} has shown proceed since {scene.clock(reading.since)}", reading.since


def no_work_bars(scene: Scene, line: str, train: str | None) -> Iterator[Condition]:
    return (admits(scene, work, train) for work in traffic.works_on(scene, line))


def admits(scene: Scene, work: Work, train: str | None) -> Condition:
    """SEP-2. A signal names no train, so it may clear while any that has been admitted has yet to enter."""
    if given := work.admitted.get(train) if train else next(iter(work.admitted.values()), None):
        return scene.recorded(given, f"{work.officer} admitted a train to work on track {work.id}", "")
    text, since = traffic.at_work(scene, work)
    return Condition(False, text + ", or work_train.admitted lets one train in" * scene.asked, (since,))


def routes_over(scene: Scene, line: str, protecting: tuple[str, ...], tracks: tuple[str, ...]) -> list[Signal]:
    """In a station area, the signals whose blocks run over a worksite.

    Unless it names its `tracks`, a worksite is its line. If that is the whole area, it is what its signals protect.
    """
    plan = scene.plan
    if not tracks and len(plan.lines) == 1:
        tracks = tuple(track for name in protecting if name in plan.signals for track in plan.signals[name].block)
    return [
        signal for signal in plan.signals.values() if not {*signal.block}.isdisjoint(tracks or plan.lines[line].tracks)
    ]


def free_for_work(scene: Scene, message: WorkStarted) -> Iterator[Condition]:
    """Nothing is on its line, or is being let onto it, but the trains that it names as standing or past the site."""
    line, named = message.line, message.trains
    if not scene.plan.ends:
        signals = {each.id for each in routes_over(scene, line, message.signals, message.tracks)} | {*message.signals}
        yield from scene.none_of(_at_proceed(scene, sorted(signals)), "no route is set over its tracks")
        unused = [each for each in scene.state.passings if each.signal in signals and each.train not in named]
        yield from (Condition(False, f"train {t} holds an unused authority to pass {s}", (on,)) for s, t, on in unused)
        return
    named += tuple(train for work in traffic.works_on(scene, line) if work.id == message.work for train in work.inside)
    trains = traffic.known_trains(scene, line, until_arrived=False)
    others = [train for train in trains if train.id not in named]
    # Detection knows no numbers, so each name that is left over stands for one train that it alone shows.
    for _ in {*named} - {train.id for train in trains}:
        if nameless := next((train for train in others if train.id is None), None):
            others.remove(nameless)
    for condition in traffic.no_trains(scene, others, f"no train is known to be on {line}"):
        remedy = ", or name it in `trains` if it is standing or past the site" * (scene.asked and not condition.held)
        yield condition._replace(text=condition.text + remedy)
    coming = (each for direction in OPPOSITE for each in ways_in(scene, line, direction))
    yield from scene.none_of(coming, f"nothing lets a train onto {line}")
