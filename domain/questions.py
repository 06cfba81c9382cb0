"""Findings that rest on a reading which the next reports may overturn, such as an entry that proves to be a flicker."""

from collections.abc import Callable

from domain.catalogue import CATALOGUE
from domain.findings import Finding, Stamp
from domain.scene import Scene
from domain.state.doubt import Question
from domain.times import MINUTE, NEVER

# Another reading of the record may move a message back to before the question closed.
KEPT_AFTER = 2 * MINUTE


def question(scene: Scene, on: Stamp, until: int = NEVER) -> None:
    """Keeps a message's revisable findings open: those that it has just drawn, and those that it will."""
    state = scene.state
    state.questions = [each for each in state.questions if each.until >= scene.moment - KEPT_AFTER or each.on == on]
    if asked := scene.question_on(on):
        asked.until = until
        return
    drawn = [each for each in scene.run_raised if (each.message, each.raised) == (on, scene.now.at)]
    state.questions.append(Question(on, until, [each for each in drawn if CATALOGUE[each.rule].revisable]))


def close(scene: Scene, on: Stamp, until: int) -> None:
    """Leaves a message's findings as they are from a moment on."""
    if asked := scene.question_on(on):
        asked.until = min(asked.until, until)


def suspend(scene: Scene, on: Stamp, until: int) -> None:
    """Withdraws them, though `reinstate` can raise them again up to a moment."""
    if (asked := scene.question_on(on)) and not asked.suspended:
        asked.suspended, asked.until = True, until
        for finding in asked.findings:
            scene.retract(finding)
            _count(scene, finding, -1)
        waiting = [key for key, each in scene.state.pending.items() if each.on == on and CATALOGUE[each.rule].revisable]
        for key in waiting:
            scene.raise_pending(scene.state.pending.pop(key)._replace(due=scene.moment))


def forget(scene: Scene, on: Stamp) -> None:
    """Leaves suspended findings withdrawn for good."""
    scene.state.questions = [each for each in scene.state.questions if each.on != on or not each.suspended]


def reinstate(scene: Scene, on: Stamp) -> None:
    if (asked := scene.question_on(on)) and asked.suspended and asked.until >= scene.moment:
        asked.suspended, asked.until = False, NEVER
        for finding in asked.findings:
            scene.publish(finding)
            _count(scene, finding, 1)


def reword(scene: Scene, on: Stamp, revised: Callable[[Finding], Finding | None]) -> None:
    """Puts what `revised` makes of each in its place. None withdraws it."""
    if (asked := scene.question_on(on)) is None or asked.until < scene.moment:
        return
    before, asked.findings = asked.findings, []
    for old in before:
        if new := revised(old):
            asked.findings.append(new)
        if new != old and not asked.suspended:
            scene.retract(old)
            _count(scene, old, -1)
            if new:
                scene.publish(new)
                _count(scene, new, 1)


def doubt(scene: Scene, on: Stamp, why: str) -> None:
    """Makes a breach unproven, now that the record allows a lawful reading too."""

    def doubted(finding: Finding) -> Finding:
        changes = {"verdict": "unproven", "explanation": finding.explanation + why}
        return finding.model_copy(update=changes) if finding.verdict == "breach" else finding

    reword(scene, on, doubted)


def _count(scene: Scene, finding: Finding, by: int) -> None:
    counts = scene.state.unknown if finding.verdict == "unproven" else scene.state.failed
    counts[finding.rule] = max(0, counts.get(finding.rule, 0) + by)
