"""Faults of detection: a train that is lost, and a track circuit that bobs or flickers."""

from datetime import datetime, time, timedelta

from domain import questions
from domain.catalogue import in_force
from domain.findings import Condition, Finding, Stamp
from domain.messages.equipment import TrackCleared
from domain.occupancy.movement import Noticed
from domain.rulebooks.xck.state import CROSSCHECKS, Unsteady
from domain.rules import traffic
from domain.rules.chapter import Chapter
from domain.scene import Scene
from domain.state.common import Pending
from domain.times import micros, moment, span
from domain.words import counted, listed

CHAPTER = Chapter()


@CHAPTER.effect(TrackCleared)
def count_the_check(scene: Scene, message: TrackCleared) -> None:
    """Each time that a track clears, a train may be lost or the track may be bobbing."""
    if message.track in scene.state.signalling.vacated and scene.plan.ends:
        scene.tally("XCK-6", True)
        scene.tally("XCK-7", True)


@CHAPTER.on_detection
def train_is_lost(scene: Scene, noticed: Noticed) -> None:
    """XCK-6."""
    what, track, there = noticed
    key, reaction = f"XCK-6 {there.origin.source or ''} {there.origin.id}", scene.plan.reaction
    if what == "found":
        scene.withdraw(key)
    elif what == "lost" and there.direction and in_force("XCK-6", scene.plan.rulebooks):
        train = f"train {there.train}" if there.train else traffic.a_train(there.direction)
        lead = f"{track} showed clear under {train}, and {span(reaction)} later no track had taken it up"
        text = "it holds the line until it is seen again, arrives complete, or the line is proved clear"
        conditions = (Condition(False, text, (there.origin,)),)
        scene.defer(key, Pending(scene.moment + reaction + 1, "XCK-6", "discrepancy", scene.now, lead, conditions))


@CHAPTER.on_detection
def track_is_unsteady(scene: Scene, noticed: Noticed) -> None:
    """XCK-7. The day's first bob or flicker has the finding, and each later one puts up its count."""
    what, track, unsteady = noticed.what, noticed.track, CROSSCHECKS.of(scene).unsteady
    if what not in ("bob", "flicker", "no flicker") or not in_force("XCK-7", scene.plan.rulebooks):
        return
    today = unsteady.get(track)
    is_new = today is None or _midnight_after(scene, today.first) <= scene.now.at
    if today is None or is_new:
        if what == "no flicker":
            return
        today = unsteady[track] = Unsteady(scene.now)
    today.bobs += what == "bob"
    today.flickers = max(0, today.flickers + (what == "flicker") - (what == "no flicker"))
    pending = _in_words(scene, track, today)
    if is_new:
        questions.question(scene, scene.now, _midnight_after(scene, scene.now))
        scene.state.failed["XCK-7"] = scene.state.failed.get("XCK-7", 0) + 1
        scene.raise_pending(pending)
        return

    def recounted(finding: Finding) -> Finding | None:
        return finding if finding.rule != "XCK-7" else scene.finding(pending) if today.bobs or today.flickers else None

    questions.reword(scene, today.first, recounted)
    if not (today.bobs or today.flickers):
        del unsteady[track]


def _in_words(scene: Scene, track: str, today: Unsteady) -> Pending:
    counts = [counted(count, noun) for count, noun in ((today.bobs, "bob"), (today.flickers, "flicker")) if count]
    when = f"at {scene.clock(today.first)}"
    if today.bobs + today.flickers > 1:
        when = f"from {scene.clock(today.first)} to {scene.clock(scene.now)}"
    meanings = ("a bob is a moment's clear under a train",) * bool(today.bobs)
    meanings += ("a flicker is a moment's occupation with no train",) * bool(today.flickers)
    lead = f"Track circuit {track} had {listed(counts)} {when}"
    return Pending(
        today.first.at,
        "XCK-7",
        "discrepancy",
        today.first,
        lead,
        tuple(Condition(False, each, (scene.now,)) for each in meanings),
    )


def _midnight_after(scene: Scene, stamp: Stamp) -> int:
    day = moment(stamp.at, scene.plan.zone).date() + timedelta(days=1)
    return micros(datetime.combine(day, time(), scene.plan.zone))


@CHAPTER.on_revision
def forget_tracks(scene: Scene) -> None:
    checks = CROSSCHECKS.of(scene)
    checks.unsteady = {track: each for track, each in checks.unsteady.items() if track in scene.plan.spots}
