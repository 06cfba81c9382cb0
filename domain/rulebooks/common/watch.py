"""Watches the held conditions of each signal at proceed. One that fails is a breach once the reaction time is up."""

from collections.abc import Callable
from functools import partial
from itertools import takewhile

from domain.findings import Stamp, Verdict, by_time
from domain.messages import equipment as eq
from domain.messages import operations as op
from domain.messages.base import Message
from domain.messages.holds import HoldsCleared, LineAct
from domain.rules.chapter import Chapter, Stage
from domain.rules.held import PAPER, Controls, Proof, controls, has_held_rules, pending_key
from domain.scene import Scene
from domain.state.common import Pending
from domain.tuples import quickly

CHAPTER = Chapter(where=has_held_rules)

watch = partial(CHAPTER.effect, stage=Stage.WATCH)


def look_again(scene: Scene, message: Message, changed: str) -> None:
    """Asks again what watches `changed`, for each signal at proceed."""
    watchers = (scene.worked_out.get(Controls) or controls(scene)).watchers.get(changed)
    if not watchers:
        return
    readings = scene.state.readings
    for signal in watchers:
        if signal in readings and readings[signal].shows == "proceed":
            broken = scene.state.signalling.broken.get(signal, ())
            for proof, wanted in watchers[signal]:
                # Good news can only mend a broken rule, and bad news only break a sound one.
                if wanted is None or (readings[changed].shows == wanted) == (proof.rule in broken):
                    _watch(scene, proof, scene.now, message.told)


def _watch(scene: Scene, proof: Proof, on: Stamp, told: Callable[[], str]) -> None:
    state, signal, rule = scene.state, proof.signal, proof.rule
    # Every train that passes a signal breaks its conditions for a moment, so the words wait where they can.
    can_wait = on is scene.now and not proof.looks
    unworded = proof.showing_wrong(scene) if can_wait else ()
    unmet = () if can_wait else proof.conditions(scene)
    failures = tuple(condition for condition in unmet if condition.held is False) if unmet else ()
    broken = state.signalling.broken
    if rule in broken.get(signal, ()):
        if not (failures or unworded):
            _mend(scene, signal, rule)
        elif (waiting := state.pending.get(proof.key)) and _was_a_flicker(scene, waiting.on):
            _time_from_what_remains(scene, proof, waiting)
    elif failures or unworded:
        broken.setdefault(signal, []).append(rule)
        # When one act breaks a rule for two signals, as by clearing one against the other, it is one finding.
        if scene.run_raised and _drawn(scene).get(rule) == "breach":
            return
        due, lead, cleared = scene.moment + proof.reaction + 1, f"{told()}, {proof.still}", state.readings[signal].since
        scene.defer(proof.key, quickly(Pending, (due, rule, "breach", on, lead, failures, unworded, (cleared,))))


def _was_a_flicker(scene: Scene, on: Stamp) -> bool:
    return any(left.how == "flicker" and left.since == on for left in scene.state.signalling.vacated.values())


def _time_from_what_remains(scene: Scene, proof: Proof, waiting: Pending) -> None:
    """A flicker started the reaction time, and something else failed before it was over. That gets its own time."""
    failures = tuple(condition for condition in proof.conditions(scene) if condition.held is False)
    since = min((stamp for condition in failures for stamp in condition.evidence), default=waiting.on, key=by_time)
    if since.at > waiting.on.at:
        due, lead = since.at + proof.reaction + 1, f"A condition failed at {scene.clock(since)}, {proof.still}"
        scene.defer(proof.key, waiting._replace(due=due, on=since, lead=lead, conditions=failures, unworded=()))


def _mend(scene: Scene, signal: str, rule: str) -> None:
    broken = scene.state.signalling.broken
    scene.withdraw(pending_key(signal, rule))
    broken[signal].remove(rule)
    if not broken[signal]:
        del broken[signal]


def _drawn(scene: Scene) -> dict[str, Verdict]:
    """By rule, what the message being judged has drawn so far."""
    latest = takewhile(lambda finding: finding.raised == scene.now.at, reversed(scene.run_raised))
    return {finding.rule: finding.verdict for finding in latest if finding.message == scene.now}


@watch(eq.TrackReport)
def watch_track(scene: Scene, message: eq.TrackReport) -> None:
    track = message.track
    if scene.state.readings[track].since is scene.now:
        look_again(scene, message, track)


@watch(eq.SignalReplaced)
def watch_replacement(scene: Scene, message: eq.SignalReplaced) -> None:
    broken = scene.state.signalling.broken
    for rule in broken.pop(message.signal, ()):
        scene.withdraw(pending_key(message.signal, rule))
    # A signal at stop can mend another's condition, but never break it.
    if broken:
        look_again(scene, message, message.signal)


@watch(eq.SignalCleared)
def watch_clearing(scene: Scene, message: eq.SignalCleared) -> None:
    signal = message.signal
    if scene.state.readings[signal].since is not scene.now:
        return
    proofs = controls(scene).proofs.get(signal, {})
    if message.first and not message.request:
        for proof in proofs.values():
            unmet = proof.conditions(scene)
            scene.tally(proof.rule, not unmet or (False if any(c.held is False for c in unmet) else None))
            _watch(scene, proof, scene.now, message.told)
    else:
        drawn = _drawn(scene) if scene.run_raised else {}
        for rule in proofs:
            if rule not in drawn:
                scene.tally(rule, True)  # a gate that holds is silent, to save time
            elif any(condition.held is False for condition in proofs[rule].conditions(scene)):
                # It has its finding, for as long as it lasts.
                scene.state.signalling.broken.setdefault(signal, []).append(rule)
    look_again(scene, message, signal)


@watch(eq.PointsDetected)
def watch_points(scene: Scene, message: eq.PointsDetected) -> None:
    look_again(scene, message, message.points)


@watch(eq.ControlDetected)
def watch_control(scene: Scene, message: eq.ControlDetected) -> None:
    look_again(scene, message, message.control)


@watch(eq.StaffRemoved, eq.StaffRestored)
def watch_staff(scene: Scene, message: eq.StaffRemoved | eq.StaffRestored) -> None:
    look_again(scene, message, message.staff)


@watch(eq.ReleaseTaken, eq.ReleaseRestored)
def watch_key(scene: Scene, message: eq.ReleaseTaken | eq.ReleaseRestored) -> None:
    look_again(scene, message, message.release)


@watch(
    op.PassingAuthorised, op.PassingCancelled, op.TrainEntered, op.TrainReport, eq.TrainStopped, LineAct, HoldsCleared
)
def watch_paper(scene: Scene, message: Message) -> None:
    look_again(scene, message, PAPER)


@watch(eq.FeedLost)
def watch_feed(scene: Scene, message: eq.FeedLost) -> None:
    _review(scene, message.told)


@CHAPTER.on_revision
def watch_revision(scene: Scene) -> None:
    _review(scene, lambda: f"A revised layout took effect at {scene.clock(scene.now)}")


def _review(scene: Scene, told: Callable[[], str]) -> None:
    """Looks at everything again. No one message broke what fails now, so a finding goes on the signal's clearing."""
    state, proofs = scene.state, controls(scene).proofs
    for signal, rules in list(state.signalling.broken.items()):
        standing = proofs.get(signal, {}) if scene.shows(signal) == "proceed" else {}
        for rule in [rule for rule in rules if rule not in standing]:
            _mend(scene, signal, rule)
    for signal, of_signal in proofs.items():
        for proof in of_signal.values() if scene.shows(signal) == "proceed" else ():
            _watch(scene, proof, state.readings[signal].since, told)
