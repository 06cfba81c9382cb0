"""ARTC SDS 07, Single Line Sections."""

from collections.abc import Iterable, Iterator

from domain.findings import Condition, Stamp
from domain.layout import OPPOSITE, Line
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.rulebooks.common.opposing import automatics_at_stop, far_end_closed, free_of_trains, unshown_against
from domain.rulebooks.common.separation import has_yet_to_show
from domain.rulebooks.common.staffs import misplaced_staffs
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.rules.held import PAPER, Look, Route, Shows, is_act
from domain.scene import Scene
from domain.times import SECOND, span

CHAPTER = Chapter()

BLOCK_CONTROL_WAIT = 15 * SECOND

# 7.1.2: what an entry signal needs

CHAPTER.held("SLS-1", "entry")(far_end_closed)
CHAPTER.held("SLS-2", "entry")(automatics_at_stop)


@CHAPTER.held("SLS-3", "entry")
def line_beyond_the_overlap(route: Route) -> Iterator[Look]:
    line, direction, signal = route.line, route.direction, route.signal
    tracks = line.tracks_towards(direction)
    protected = [number for number, track in enumerate(tracks, 1) if track in (*signal.block, *signal.overlap)]
    beyond = tracks[max(protected, default=0) :]
    diverging = [track for track in beyond if line.diverges.get(track)]
    plain = [track for track in beyond if track not in diverging]

    def ask(scene: Scene) -> Iterator[Condition]:
        yield from free_of_trains(scene, plain, but=direction)
        for track in diverging:
            for condition in free_of_trains(scene, (track,), but=direction):
                yield from [condition] if condition.held else _unless_turned_away(scene, line, track, condition)
        for train in unshown_against(scene, line.id, direction):
            coming, far = traffic.in_the_way(scene, train, direction), beyond[-1] if beyond else None
            at_the_far_end = far in diverging and has_yet_to_show(train)
            yield from _unless_turned_away(scene, line, far, coming) if far and at_the_far_end else [coming]

    yield Look((PAPER, *tracks, *(points for track in diverging for points in line.diverges[track])), ask)


def _unless_turned_away(scene: Scene, line: Line, track: str, unmet: Condition) -> list[Condition]:
    lies = line.diverges[track]
    points = [
        scene.expect(name, lie, f"points {{}}, which turn a train away when {lie},") for name, lie in lies.items()
    ]
    if all(condition.held for condition in points):
        return points
    certain = unmet.held is False and any(condition.held is False for condition in points)
    return [each._replace(held=False if certain else None) for each in (unmet, *points) if not each.held]


@CHAPTER.held("SLS-4", "entry")
def half_staffs_in(route: Route) -> Iterator[Shows]:
    return (Shows(staff.id, "in", "half staff {}") for staff in route.line.staffs)


@CHAPTER.held("SLS-5", "entry")
def releasing_switches_normal(route: Route) -> Iterator[Shows]:
    return (Shows(switch, "normal", "releasing switch {}") for switch in route.line.releasing_switches)


@CHAPTER.held("SLS-6", "entry")
def traps_normal(route: Route) -> Iterator[Shows]:
    return (Shows(trap, "normal", "trap {}") for trap in route.line.traps)


@CHAPTER.held("SLS-7", "entry")
def other_points_normal(route: Route) -> Iterator[Shows]:
    return (Shows(points, "normal", "points {}") for points in route.line.points if points not in route.signal.points)


@CHAPTER.held("SLS-8", "entry")
def crossing_controls_normal(route: Route) -> Iterator[Shows]:
    return (Shows(control, "normal", "crossing control {}") for control in route.line.crossing_controls)


@CHAPTER.held("SLS-9", "entry")
def block_control_closed(route: Route) -> Iterator[Shows]:
    if route.signal.block_control:
        yield Shows(route.signal.block_control, "normal", "block control {}")


@CHAPTER.gate("SLS-9", eq.SignalCleared)
def block_control_has_waited(scene: Scene, message: eq.SignalCleared) -> Iterable[Condition]:
    signal = scene.plan.signals.get(message.signal)
    control = signal.block_control if signal and signal.kind == "entry" else None
    reading = scene.state.readings.get(control) if control else None
    if reading is None or reading.shows != "normal" or scene.plan.line_of[message.signal].delayed_pick:
        return ()
    closed_for = scene.moment - reading.since.at
    enough = closed_for >= BLOCK_CONTROL_WAIT
    if (enough and not scene.explaining) or not is_act(scene, message):
        return ()
    length = f"{span(closed_for)}, since {scene.clock(reading.since)}, and needs {span(BLOCK_CONTROL_WAIT)}"
    if not enough and control in scene.state.signalling.found_normal:
        return [Condition(None, f"block control {control} is known to be closed only for {length}", (reading.since,))]
    return [Condition(enough, f"block control {control} has been closed for {length}", (reading.since,))]


# 7.1.3: the half pilot staffs


@CHAPTER.gate("SLS-10", eq.StaffJoined)
def halves_of_one_line(scene: Scene, message: eq.StaffJoined) -> Iterator[Condition]:
    plan, (one, other) = scene.plan, message.staffs
    ours = [half for half in dict.fromkeys(message.staffs) if half in plan.staffs]
    if one == other:
        yield Condition(False, f"{one} is named twice, and a staff needs both halves")
    elif len(ours) == 2 and plan.line_of[one].id == plan.line_of[other].id:
        yield Condition(True, f"they are the two halves for {plan.line_of[one].id}")
    else:
        yield from (Condition(False, f"{half} is for {plan.line_of[half].id} of {plan.id}") for half in ours)
        yield Condition(False, "they are not the two halves of one line")
    yield from (scene.expect(half, "out", "half staff {}") for half in ours)


@CHAPTER.gate("SLS-10", eq.StaffRestored)
def parted_first(scene: Scene, message: eq.StaffRestored) -> Iterator[Condition]:
    if message.request or scene.shows(message.staff) != "in":
        joined = [
            (f"{' and '.join(halves)} were joined at {scene.clock(since)} and have not been parted", since)
            for halves, since in scene.state.signalling.joints
            if message.staff in halves
        ]
        yield from scene.none_of(joined, f"{message.staff} is not joined to another half")


@CHAPTER.gate("SLS-11", op.PassingAuthorised)
def nothing_opposes_the_authority(scene: Scene, message: op.PassingAuthorised) -> Iterator[Condition]:
    signal = scene.plan.signals.get(message.signal)
    if signal is None or signal.kind != "entry" or signal.direction is None:
        return
    line, other_way = scene.plan.line_of[signal.id], OPPOSITE[signal.direction]
    for opposing in line.signals_of("entry", direction=other_way):
        # Whoever has the joined staff needs no signal to have reported.
        if scene.shows(opposing.id) or not _joined(scene, line):
            yield scene.expect(opposing.id, "stop", "opposing entry signal {}")
    trains = traffic.known_trains(scene, line.id, other_way, until_arrived=True)
    excused = traffic.assisted(scene, message.train, trains)
    clear = f"no {other_way} train is known to be on {line.id}"
    yield from traffic.no_trains(scene, (each for each in trains if each is not excused), clear, signal.direction)
    yield from traffic.no_unused_passing(scene, line.id, other_way)
    yield from _staff_allows(scene, line)


def _joined(scene: Scene, line: Line) -> Stamp | None:
    halves = {staff.id for staff in line.staffs}
    joint = next((joint for joint in scene.state.signalling.joints if set(joint.halves) == halves), None)
    return joint.since if joint and all(scene.shows(half) != "in" for half in halves) else None


def _staff_allows(scene: Scene, line: Line) -> Iterator[Condition]:
    if joined := _joined(scene, line):
        yield scene.recorded(joined, "the pilot staff was joined", "")
        return
    locked = [scene.expect(staff.id, "in", "half staff {}") for staff in line.staffs]
    yield from locked
    if any(half.held is False for half in locked):
        yield Condition(False, f"the two halves for {line.id} are not out and joined")


CHAPTER.design("SLS-12")(misplaced_staffs)
