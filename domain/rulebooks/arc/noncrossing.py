"""Non-crossing locations, which let wrong-direction trains follow each other: clauses 8 to 10."""

from collections.abc import Iterator

from domain.findings import Condition
from domain.rulebooks.arc import blocks
from domain.rulebooks.arc.authorities import drafted, is_wrong
from domain.rulebooks.arc.messages import (
    AuthorityIssued,
    NoncrossingAdvised,
    NoncrossingEstablished,
    NoncrossingRemoved,
)
from domain.rulebooks.arc.state import CONTROL, Authority
from domain.rules.chapter import Chapter
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()


def touched_by(scene: Scene, authority: Authority) -> list[str]:
    """The non-crossing locations that an authority runs to, through or from."""
    if not is_wrong(scene, authority):
        return []
    start, limit = blocks.extent(scene, authority)
    places = scene.plan.places_towards(authority.direction)[start : limit + 1]
    return [place for place in places if place in CONTROL.of(scene).noncrossing]


def _line_is_clear(scene: Scene) -> Iterator[Condition]:
    if working := CONTROL.of(scene).working:
        yield from blocks.no_train(scene, blocks.single_line(scene, working))
        yield from blocks.no_authority(scene, working.single_line, working.blocked_line)


@CHAPTER.gate("ARC-12", NoncrossingEstablished)
def it_is_approved_and_staffed(scene: Scene, message: NoncrossingEstablished) -> Iterator[Condition]:
    approver, worker = message.approved_by, message.worker
    yield Condition(bool(approver), f"{approver} approved it" if approver else "no operations delegate approved it")
    yield Condition(bool(worker), f"{worker} works it" if worker else "no competent worker is named for it")
    if message.location not in scene.plan.section.intermediate:
        yield Condition(False, f"{message.location} is not between the ends of the section")
    yield blocks.in_force(scene)
    yield from _line_is_clear(scene)


@CHAPTER.gate("ARC-13", AuthorityIssued)
def its_worker_is_advised(scene: Scene, message: AuthorityIssued) -> Iterator[Condition]:
    for place in touched_by(scene, drafted(scene, message)):
        yield scene.recorded(
            CONTROL.of(scene).advised.get(place, {}).get(message.train),
            f"the worker at {place} was advised of train {message.train}",
            f"the worker at {place} has not been advised of this authority for train {message.train}",
        )


@CHAPTER.gate("ARC-14", NoncrossingRemoved)
def it_is_removed_from_a_clear_line(scene: Scene, message: NoncrossingRemoved) -> Iterator[Condition]:
    if message.location in CONTROL.of(scene).noncrossing:
        yield from _line_is_clear(scene)


@CHAPTER.effect(NoncrossingEstablished)
def establish(scene: Scene, message: NoncrossingEstablished) -> None:
    if message.location in scene.plan.section.intermediate:
        CONTROL.of(scene).noncrossing[message.location] = Mark(message.worker or "", scene.now)


@CHAPTER.effect(NoncrossingRemoved)
def remove(scene: Scene, message: NoncrossingRemoved) -> None:
    CONTROL.of(scene).noncrossing.pop(message.location, None)
    CONTROL.of(scene).advised.pop(message.location, None)


@CHAPTER.effect(NoncrossingAdvised)
def advise(scene: Scene, message: NoncrossingAdvised) -> None:
    controller = CONTROL.of(scene)
    for place in controller.noncrossing:
        if message.location in (None, place):
            blocks.note(controller.advised.setdefault(place, {}), message.train, scene.now)


@CHAPTER.effect(AuthorityIssued)
def use_the_advice(scene: Scene, message: AuthorityIssued) -> None:
    # Clause 9 asks for advice before each authority: the worker protects the line differently for each.
    for place in touched_by(scene, drafted(scene, message)):
        CONTROL.of(scene).advised.get(place, {}).pop(message.train, None)
