"""What must be done and recorded, but stops no train: ARC-18 and ARC-19.

What a train needs before it enters is judged as it enters. Whatever falls due after that is owed until the working
ends, and is judged then.
"""

from collections.abc import Iterator
from typing import Any

from domain.findings import Condition, Stamp
from domain.layout import Direction
from domain.messages.operations import TrainEntered, TrainReport
from domain.messages.working import SlwEnded
from domain.occupancy.register import leaves_section, reported
from domain.rulebooks.arc import blocks
from domain.rulebooks.arc import messages as arc
from domain.rulebooks.arc.authorities import drafted, is_wrong, live
from domain.rulebooks.arc.movements import authorities_of, going_past
from domain.rulebooks.arc.noncrossing import touched_by
from domain.rulebooks.arc.state import CONTROL, ControllerWorking, Owed
from domain.rules import traffic
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.scene import Scene
from domain.words import counted, listed

CHAPTER = Chapter()

MAX_OWED = 50


def doubtful_crossings(scene: Scene) -> list[str]:
    """Active crossings that nobody attends, and that the controller has not vouched for."""
    if "crossings" in CONTROL.of(scene).assurances:
        return []
    return [c.id for c in scene.plan.crossings.values() if c.active and c.id not in scene.state.crossings]


@CHAPTER.duty("ARC-18", TrainEntered, only=IN_A_WORKING)
def the_train_was_prepared(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if (working := CONTROL.of(scene).working) and message.line == working.single_line:
        yield from preparation(scene, working, message.train, scene.plan.heading_from(message.location))


def preparation(scene: Scene, working: ControllerWorking, train: str, way: Direction) -> Iterator[Condition]:
    done, own = working.prepared.get(train, {}), authorities_of(scene, train, working.single_line, way)
    needed = {
        "route": "its route was set before its entry was authorised",
        "working": "its crew was told of the working",
        "protecting_signal": "its crew was told of the protecting signal",
        "at_signal": "its crew reported at the protecting signal",
    }
    if (doubtful := doubtful_crossings(scene)) and not any(authority.details.get("crossings") for authority in own):
        needed["crossings"] = f"its crew was told to treat {listed(doubtful)} as faulty"
    for key, deed in needed.items():
        yield scene.recorded(done.get(key), deed, f"nothing shows that {deed}", duty=True)
    for points in dict.fromkeys(points for authority in own for points in authority.details.get("points") or ()):
        deed = f"points {points} were secured"
        yield scene.recorded(scene.state.secured.get(points), deed, f"nothing shows that {deed}", duty=True)


@CHAPTER.duty("ARC-18", arc.RouteSet)
def the_route_is_set_first(scene: Scene, message: arc.RouteSet) -> Iterator[Condition]:
    working = CONTROL.of(scene).working
    if working and "route" not in working.prepared.get(message.train, {}):
        own = [authority for authority in CONTROL.of(scene).authorities if authority.train == message.train]
        given = [authority.issued for authority in own if authority.location in scene.plan.ends and not authority.used]
        given += [p.given for p in traffic.unused_passings(scene, working.single_line) if p.train == message.train]
        late = [(f"its entry had been authorised already, at {scene.clock(stamp)}", stamp) for stamp in given]
        yield from scene.none_of(late, "its entry had not been authorised yet")


@CHAPTER.duty("ARC-18", TrainReport, only=IN_A_WORKING)
def protection_was_lifted_for_the_train(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    for place in going_past(scene, message):
        placed = CONTROL.of(scene).infield.get(place)
        # A report from further on does not say when it went by: the protection may be guarding its rear.
        if placed and place == message.location:
            yield Condition(False, f"the protection placed there at {scene.clock(placed)} was not lifted", (placed,))


@CHAPTER.duty("ARC-18", arc.InfieldLifted)
def protection_stays_while_it_is_needed(scene: Scene, message: arc.InfieldLifted) -> Iterator[Condition]:
    if message.location not in CONTROL.of(scene).noncrossing:
        return
    needed_by = []
    for train in scene.state.trains.values():
        line = scene.plan.lines[train.line]
        if line.is_wrong(train.direction):
            here, where = blocks.position(scene, train.direction, message.location), blocks.under(scene, train)
            behind, ahead = (
                blocks.blocks_over(scene, line, train.direction, blocks.Stretch(at, at + 1)) for at in (here - 1, here)
            )
            own = authorities_of(scene, train.id, train.line, train.direction)
            if where.overlaps(ahead):
                needed_by.append((f"train {train.id} is in the block beyond it", train.entered))
            elif where.overlaps(behind) and not any(a.read_back and blocks.extent(scene, a).covers(ahead) for a in own):
                needed_by.append((f"train {train.id} holds no authority to pass it", train.entered))
    yield from scene.none_of(needed_by, "no train needs it")


def still_owed(working: ControllerWorking) -> Iterator[Condition]:
    yield from (Condition(None, f"nothing shows that {owed.text}", (owed.since,)) for owed in working.owed)
    if working.lapsed:
        yield Condition(None, f"nothing shows {counted(working.lapsed, 'earlier duty', 'earlier duties')} either")


@CHAPTER.duty("ARC-18", SlwEnded)
def nothing_is_owed(scene: Scene, message: SlwEnded) -> Iterator[Condition]:
    if working := CONTROL.of(scene).working:
        yield from list(still_owed(working)) or [Condition(True, "every duty that fell due is on record")]


@CHAPTER.duty("ARC-19", SlwEnded)
def every_train_has_an_arrival(scene: Scene, message: SlwEnded) -> Iterator[Condition]:
    if working := CONTROL.of(scene).working:
        trains = [train for train in scene.state.trains.values() if train.line == working.single_line]
        for train in trains:
            yield Condition(None, f"the record has no arrival time for train {train.id}", (train.entered,))
        if not trains:
            yield Condition(True, "every train that left has an arrival time")


@CHAPTER.duty("ARC-19", TrainEntered, only=IN_A_WORKING)
def its_last_trip_has_an_arrival(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    if CONTROL.of(scene).working and (train := scene.state.trains.get(message.train)):
        said = f"the record has no arrival time for its trip that began at {scene.clock(train.entered)}"
        yield Condition(None, said, (train.entered,))


@CHAPTER.duty("ARC-19", TrainReport, only=IN_A_WORKING)
def every_arrival_has_a_departure(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    if CONTROL.of(scene).working and message.complete:
        if (train := reported(scene, message)) and leaves_section(scene, message):
            yield scene.recorded(train.entered, "it left", "")
        elif not train and message.location in scene.plan.ends:
            yield Condition(None, "the record has no departure time for it")


@CHAPTER.effect(arc.RouteSet, arc.CrewAdvised, arc.CrewReported)
def prepare(scene: Scene, message: arc.RouteSet | arc.CrewAdvised | arc.CrewReported) -> None:
    deeds: tuple[str, ...] = ("route",)
    if isinstance(message, arc.CrewAdvised):
        deeds = message.what
    elif isinstance(message, arc.CrewReported):
        deeds = ("at_signal",) if message.what == "at_signal" else ()
    if deeds and (working := CONTROL.of(scene).working):
        done = working.prepared.get(message.train, {})
        blocks.note(working.prepared, message.train, dict.fromkeys(deeds, scene.now) | done)


def _owe(working: ControllerWorking, now: Stamp, text: str, fields: dict[str, str], on: str | None = None) -> None:
    if not any(owed.fields == fields and owed.authority == on for owed in working.owed):
        working.owed.append(Owed(text, now, fields, on))
    if len(working.owed) > MAX_OWED:
        working.lapsed += 1
        del working.owed[0]


def _owe_advice(scene: Scene, place: str, what: arc.WorkerAdvice, authority: str | None = None) -> None:
    if working := CONTROL.of(scene).working:
        fields = {"type": "worker.advised", "location": place, "what": what}
        text = f"the worker at {place} was told {arc.advice_in_words(what, authority)}"
        _owe(working, scene.now, text, fields | ({"authority": authority} if authority else {}))


def _owe_protection(scene: Scene, place: str, why: str, on: str | None = None) -> None:
    if (working := CONTROL.of(scene).working) and place not in CONTROL.of(scene).infield:
        text = f"protection was placed at {place} {why}"
        _owe(working, scene.now, text, {"type": "infield.placed", "location": place}, on)


@CHAPTER.effect(arc.AuthorityIssued)
def owe_reports(scene: Scene, message: arc.AuthorityIssued) -> None:
    working, plan = CONTROL.of(scene).working, scene.plan
    if working is None or not is_wrong(scene, drafted(scene, message)):
        return
    reports: list[tuple[arc.CrewReport, str | None]] = [("entered", None)] if message.location in plan.ends else []
    # A train that is sent only as far as a place will not pass it on this authority.
    reports += [
        ("passed", at) for at in message.reports or () if at in plan.section.intermediate and at != message.limit
    ]
    reports += [("exited", None)] if message.limit in plan.ends else []
    for what, place in reports:
        fields = {"type": "crew.reported", "train": message.train, "what": what} | (
            {"location": place} if place else {}
        )
        text = f"the crew of train {message.train} reported {arc.report_in_words(what, place)}"
        _owe(working, scene.now, text, fields, message.authority)
    if message.limit in CONTROL.of(scene).noncrossing:
        _owe_protection(scene, message.limit, f"to stop train {message.train}", message.authority)


@CHAPTER.effect(arc.AuthorityCancelled, arc.AuthorityFulfilled, stage=Stage.BEFORE)
def owe_word_of_its_end(scene: Scene, message: arc.AuthorityCancelled | arc.AuthorityFulfilled) -> None:
    working, cancelled = CONTROL.of(scene).working, isinstance(message, arc.AuthorityCancelled)
    if working and (authority := live(scene, message)):
        if cancelled and not authority.started:
            working.owed = [o for o in working.owed if o.authority != authority.id or o.since.at < authority.issued.at]
        for place in touched_by(scene, authority):
            _owe_advice(scene, place, "cancelled" if cancelled else "fulfilled", authority.id)


@CHAPTER.effect(TrainReport, stage=Stage.BEFORE, only=IN_A_WORKING)
def owe_protection_behind(scene: Scene, message: TrainReport) -> None:
    if not leaves_section(scene, message):
        for place in going_past(scene, message):
            _owe_protection(scene, place, f"behind train {message.train}")
            _owe_advice(scene, place, "directions")


@CHAPTER.effect(arc.NoncrossingEstablished, arc.NoncrossingRemoved, stage=Stage.BEFORE)
def owe_word_to_the_worker(scene: Scene, message: arc.NoncrossingEstablished | arc.NoncrossingRemoved) -> None:
    controller, place = CONTROL.of(scene), message.location
    if isinstance(message, arc.NoncrossingEstablished):
        _owe_advice(scene, place, "directions")
    elif controller.working and place in controller.noncrossing:
        if controller.working.told_of_removal.pop(place, None) is None:
            _owe_advice(scene, place, "removal")
        if place in controller.infield:
            text = f"the protection at {place} was lifted"
            _owe(controller.working, scene.now, text, {"type": "infield.lifted", "location": place})


@CHAPTER.effect(arc.CrewReported, arc.WorkerAdvised, arc.InfieldPlaced, arc.InfieldLifted)
def settle(scene: Scene, message: arc.CrewReported | arc.WorkerAdvised | arc.InfieldPlaced | arc.InfieldLifted) -> None:
    controller = CONTROL.of(scene)
    if isinstance(message, arc.InfieldPlaced):
        controller.infield[message.location] = scene.now
    elif isinstance(message, arc.InfieldLifted):
        controller.infield.pop(message.location, None)
    if working := controller.working:
        said: dict[str, Any] = message.__dict__
        working.owed = [owed for owed in working.owed if not owed.fields.items() <= said.items()]
        if said.get("what") == "removal" and said["location"] in controller.noncrossing:
            working.told_of_removal[said["location"]] = scene.now  # the word may come before the removal or after


@CHAPTER.effect(TrainEntered, only=IN_A_WORKING)
def use_the_preparation(scene: Scene, message: TrainEntered) -> None:
    if working := CONTROL.of(scene).working:
        working.prepared.pop(message.train, None)
