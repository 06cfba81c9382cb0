"""CRN SD 008, Bi-directional Signalling."""

from collections.abc import Iterable, Iterator

from domain.findings import Condition
from domain.layout import OPPOSITE, Line, Signal
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.rulebooks.common.opposing import automatics_at_stop, far_end_closed, free_of_trains, unshown_against
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.rules.held import PAPER, Look, Route, Shows, is_act
from domain.scene import HOLDS, Scene
from domain.state.common import Train

CHAPTER = Chapter()
# Its check runs before the held conditions.
FOLLOWING = Chapter()

# 8.1.3: signalling controls

CHAPTER.held("BID-1", "entry", "shunt")(far_end_closed)
CHAPTER.held("BID-2", "entry", "shunt")(automatics_at_stop)


@CHAPTER.held("BID-3", "entry", "shunt")
def keys_in_for_reverse_running(route: Route) -> Iterator[Shows]:
    if route.line.is_wrong(route.direction):
        yield from (Shows(key, "in", "maintenance key {}") for key in route.plan.section.releases)


@CHAPTER.gate("BID-3", op.PassingAuthorised)
def keys_in_for_a_reverse_authority(scene: Scene, message: op.PassingAuthorised) -> Iterator[Condition]:
    plan = scene.plan
    signal = plan.signals.get(message.signal)
    if signal and signal.kind in ("entry", "shunt"):
        needs = keys_in_for_reverse_running(Route(plan, plan.line_of[signal.id], signal))
        yield from (scene.expect(*need) for need in needs)


@FOLLOWING.gate("BID-4", eq.SignalCleared)
def train_ahead_is_past_the_overlap(scene: Scene, message: eq.SignalCleared) -> Iterable[Condition]:
    signal = scene.plan.signals.get(message.signal)
    if signal is None or signal.kind != "entry" or signal.direction is None or not is_act(scene, message):
        return ()
    line = scene.plan.line_of[signal.id]
    if not line.tracks:
        return [
            _past_a_box(scene, train.entry)
            for train in traffic.known_trains(scene, line.id, signal.direction)
            if train.entry
        ]
    key = ("BID-4", signal.id)
    tracks = scene.worked_out.get(key) or scene.worked_out.setdefault(key, _to_the_first_overlap(line, signal))
    # A train coming the other way is for BID-5.
    unseen = [each for each in traffic.unseen_in(scene, tracks, line.id) if each.direction == signal.direction]
    lost = (traffic.in_the_way(scene, train) for train in unseen)
    return [*free_of_trains(scene, tracks, but=OPPOSITE[signal.direction]), *lost] or (HOLDS,)


def _to_the_first_overlap(line: Line, signal: Signal) -> tuple[str, ...]:
    """An entry signal's block ends at the first automatic signal, so its overlap is the one beyond that signal."""
    tracks = line.tracks_towards(signal.direction or "down")
    if own := tuple(track for track in tracks if track in (*signal.block, *signal.overlap)):
        return own
    automatics = line.signals_of("automatic", direction=signal.direction)
    firsts = [number for number, track in enumerate(tracks, 1) if any(track in other.block for other in automatics)]
    return tracks[: min(firsts, default=len(tracks))]


def _past_a_box(scene: Scene, train: Train) -> Condition:
    if train.reached:
        return scene.recorded(train.reached.since, f"train {train.id} was complete at {train.reached.name}", "")
    text = f"train {train.id} entered ahead at {scene.clock(train.entered)}, and no track shows where it is"
    return Condition(None, text, (train.entered,))


@CHAPTER.held("BID-5", "entry", "shunt")
def no_opposing_train(route: Route) -> Iterator[Look]:
    line, direction = route.line, route.direction
    exits = [signal.id for signal in route.opposing("exit")] if route.signal.kind == "shunt" else []

    def ask(scene: Scene) -> Iterator[Condition]:
        state = scene.state
        tracks: Iterable[str] = line.tracks
        standing = []
        for name in exits:
            if stand := state.signalling.stands.get(name):
                tracks = [track for track in tracks if track not in stand.tracks]
                standing.append(stand.train)
                yield scene.recorded(stand.since, f"a train was proved at a stand at {name}", "")
        yield from free_of_trains(scene, tracks, but=direction)
        for train in unshown_against(scene, line.id, direction):
            if train.id is None or train.id not in standing:
                yield traffic.in_the_way(scene, train, direction)

    yield Look((PAPER, *line.tracks, *exits), ask)


# 8.1.4: maintenance releases


@CHAPTER.gate("BID-6", eq.ReleaseTaken)
def no_reverse_running(scene: Scene, message: eq.ReleaseTaken) -> Iterator[Condition]:
    if scene.shows(message.release) == "out" and not message.request:
        return
    for line in scene.plan.lines.values():
        reverse = OPPOSITE[line.normal_direction or "down"]
        for signal in line.signals_of("entry", "shunt", direction=reverse):
            yield scene.expect(signal.id, "stop", f"reverse {signal.kind} signal {{}}")
        yield from free_of_trains(scene, line.tracks, but=line.normal_direction)
        unshown = unshown_against(scene, line.id, OPPOSITE[reverse])
        yield from traffic.no_trains(scene, unshown, f"no reverse train is recorded on {line.id}")
        yield from traffic.no_unused_passing(scene, line.id, reverse)
