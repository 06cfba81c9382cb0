"""The acts that would move a pilot's working on, most pressing first. None is offered that the rules would refuse."""

from collections.abc import Iterator
from typing import Any

from domain.checklist import Step
from domain.messages.operations import post
from domain.rulebooks.vic import duties
from domain.rulebooks.vic.forms import acknowledger
from domain.rulebooks.vic.institution import end_is_protected
from domain.rulebooks.vic.rehearsal import Act, Desk
from domain.rulebooks.vic.relief import CONTROLLER
from domain.rulebooks.vic.state import PILOT, Disabled
from domain.rulebooks.vic.working import (
    box_signature,
    coupled_with,
    end_is_released,
    entry_signals,
    outstanding,
    relieved_by,
    signaller,
    signing_boxes,
)


def steps(desk: Desk) -> Iterator[Step]:
    for case in desk.working.disabled.values():
        yield from _relieving(desk, case)
    yield from _trains_in_the_section(desk)
    yield from _cancellation_forms(desk)
    if desk.in_force and desk.working.single_line in desk.scene.plan.lines:
        yield from _working_forms(desk)
        yield from _next_trains(desk)
        yield from _preparations(desk)
        yield from _pilots_moves(desk)
    yield from _finishing(desk)
    yield from _duties(desk)


def _step(desk: Desk, title: str, who: str | None, kind: str, **fields: Any) -> Step:
    return Step(title, who, desk.act(kind, by=who, **fields))


def _allowed(desk: Desk, title: str, who: str | None, kind: str, **fields: Any) -> Iterator[Step]:
    """The step, if the rules would accept it now. It needs every field, and so somebody to take it."""
    step = _step(desk, title, who, kind, **fields)
    if who and not desk.unmet(step.fields):
        yield step


def _working_forms(desk: Desk) -> Iterator[Step]:
    scene, working = desk.scene, desk.working
    for place in signing_boxes(scene):
        person, holder = signaller(scene, place), working.holders.get(post("signaller", place))
        if person is None and place in scene.plan.ends:
            yield _step(
                desk, f"Sign on as signaller at {place}", None, "duty.started", role="signaller", location=place
            )
        elif box_signature(scene, working, place):
            continue
        elif holder and holder.given:
            yield from _allowed(desk, f"Sign form 2414 at {place}", person, "form.signed", form="2414", location=place)
        else:
            bearer = working.instituted.name if place == working.location else desk.pilot
            title = f"Deliver form 2414 to {person} at {place}"
            yield from _allowed(desk, title, bearer, "form.issued", form="2414", location=place, to=person)


def _cancellation_forms(desk: Desk) -> Iterator[Step]:
    for name, holder in outstanding(desk.working).items() if desk.working.cancelled else ():
        person, form = acknowledger(desk.scene, holder), {"form": "2415", "location": holder.location}
        if holder.cancellation:
            yield from _allowed(desk, f"Acknowledge form 2415 as {name}", person, "form.signed", **form)
        else:
            yield from _allowed(desk, f"Deliver form 2415 to the {name}", desk.pilot, "form.issued", to=person, **form)


def _preparations(desk: Desk) -> Iterator[Step]:
    scene, working, state = desk.scene, desk.working, desk.scene.state
    for end in scene.plan.ends:
        if end not in PILOT.of(scene).rear_advised:
            title = f"Advise the signaller in the rear of {end}"
            yield _step(desk, title, signaller(scene, end), "rear.advised", location=end)
        if not end_is_protected(scene, working, end).held:
            title = f"Protect {working.blocked_line} at the {end} end"
            yield _step(desk, title, None, "protection.placed", location=end)
    for signal in entry_signals(scene, working):
        box = scene.plan.box_of(signal) or ""
        if signal.id not in state.blocked and not end_is_released(working, box):
            yield _step(desk, f"Sleeve {signal.id}", signaller(scene, box), "signal.blocked", signal=signal.id)
    for points in scene.plan.lines[working.single_line].facing_points:
        if not points.locked and points.id not in state.secured:
            yield _step(desk, f"Secure points {points.id}", None, "points.secured", points=points.id)
    for name, crossing in scene.plan.crossings.items():
        mark = state.crossings.get(name)
        if crossing.active and not (mark and mark.name == "attended"):
            yield _step(desk, f"Attend crossing {name}", None, "crossing.protected", crossing=name, how="attended")


def _next_trains(desk: Desk) -> Iterator[Step]:
    for end in desk.scene.plan.ends:
        train = desk.next_train(end)
        unmet = {rule for rule, _ in desk.unmet(desk.entry(end, train))}
        if unmet == {"VIC-8"} and (person := signaller(desk.scene, end)):
            title = f"Permit {f'train {train}' if train else 'a train'} to enter at {end}"
            yield _step(desk, title, person, "entry.permitted", location=end, train=train)
        for accompanied, how in ((True, "with the pilot"), (False, "despatched by the pilot")) if train else ():
            entry: Act = desk.entry(end, train, accompanied=accompanied)
            if not desk.unmet(entry):
                how = how if "pilot" in entry else "as a relief"
                yield Step(f"Train {train} enters at {end}, {how}", entry.get("pilot"), entry)


def _trains_in_the_section(desk: Desk) -> Iterator[Step]:
    scene, working = desk.scene, desk.working
    for train in (each for each in scene.state.trains.values() if not each.detached):
        end, report = scene.plan.end_of(train.direction), {"train": train.id, "complete": True}
        if case := working.disabled.get(train.id) or relieved_by(working, train.id):
            if not case.departed or train.id != coupled_with(working, train.id)[-1]:
                continue
            end = case.departed.name
        elif train.line == working.single_line and not train.incomplete:
            places = scene.plan.places_towards(train.direction)
            passed = places.index(train.reached.name) if train.reached and train.reached.name in places else 0
            if box := next((place for place in places[passed + 1 : -1] if signaller(scene, place)), None):
                title = f"Train {train.id} passes {box} complete"
                yield from _allowed(desk, title, signaller(scene, box), "train.passed", location=box, **report)
        title = f"Train {train.id} arrives at {end} complete"
        yield from _allowed(desk, title, signaller(scene, end), "train.arrived", location=end, **report)


def _pilots_moves(desk: Desk) -> Iterator[Step]:
    pilot = desk.working.pilot
    for end in desk.scene.plan.ends:
        if pilot and (pilot.at.name != end if pilot.at else not pilot.on):
            yield from _allowed(desk, f"The pilot goes to {end} by road", pilot.name, "pilot.moved", location=end)


def _relieving(desk: Desk, case: Disabled) -> Iterator[Step]:
    controller, authority = desk.scene.holder(CONTROLLER), case.authority
    if controller is None:
        yield _step(desk, "Sign on as train controller", None, "duty.started", role="train_controller")
    if authority is None:
        for end in desk.scene.plan.ends:
            if end not in case.protected:
                title = f"Protect train {case.train} towards {end}"
                yield _step(desk, title, case.declared.name, "train.protected", train=case.train, towards=end)
            elif controller:
                title = f"Issue a train authority to relieve train {case.train} from {end}"
                yield _step(desk, title, controller, "relief.authorised", disabled=case.train, location=end)
        return
    relief, of = {"train": authority.train}, f"train {authority.train}"
    if not authority.entered:
        if not authority.repeated:
            person = signaller(desk.scene, authority.location)
            yield from _allowed(desk, f"Repeat back the authority for {of}", person, "relief.repeated", **relief)
        elif not authority.signed:
            title = f"Sign the train authority as driver of {of}"
            yield _step(desk, title, None, "relief.signed", document="train_authority", **relief)
        if not case.with_pilot and not case.instruction:
            title = f"Send the written instruction for {of}"
            yield from _allowed(desk, title, controller, "relief.instructed", disabled=case.train, **relief)
        elif case.instruction and not case.instruction.signed:
            title = f"Sign the written instruction as driver of {of}"
            yield _step(
                desk, title, None, "relief.signed", document="written_instruction", train=case.instruction.train
            )
    elif not case.coupled:
        yield _step(desk, f"Couple {of} to train {case.train}", None, "relief.coupled", **relief)
    elif not case.tested:
        yield _step(desk, f"Record the continuity test of {of}", None, "relief.tested", **relief)
    elif not case.permitted:
        yield from _allowed(desk, f"Permit {of} to move", controller, "relief.permitted", **relief)
    elif authority.destination and not case.departed:
        title = f"Move off towards {authority.destination} with {of}"
        step = _step(desk, title, None, "relief.departed", towards=authority.destination, **relief)
        yield from () if desk.unmet(step.fields) else (step,)


def _finishing(desk: Desk) -> Iterator[Step]:
    scene, working = desk.scene, desk.working
    if not working.cancelled:
        yield from _allowed(desk, "Cancel the working", working.instituted.name, "slw.cancelled")
        return
    for signal in entry_signals(scene, working):
        if signal.id in scene.state.blocked:
            person = signaller(scene, scene.plan.box_of(signal) or "")
            yield from _allowed(desk, f"Take the sleeve off {signal.id}", person, "signal.unblocked", signal=signal.id)
    yield from _allowed(desk, "Restore double line working", working.instituted.name, "slw.ended")


def _duties(desk: Desk) -> Iterator[Step]:
    working = desk.working
    spent = duties.spent_copies(working)
    for copy in spent:
        if copy.post or not any(other.post and other.series == copy.series for other in spent):
            where = working.holders[copy.post].location if copy.post else None
            title = f"Withdraw form 2414 from {duties.whose(copy)}"
            yield _step(desk, title, desk.pilot, "form.withdrawn", held_by=copy.person, location=where)
    if working.cancelled and not spent and "forwarded" not in working.done:
        yield _step(desk, "Send the forms to the area manager", working.instituted.name, "forms.forwarded")
    if f"signed {desk.pilot}" in working.owed:
        yield _step(desk, "Sign form 2414 as pilot", desk.pilot, "pilot.signed")
    if f"badge {desk.pilot}" in working.owed:
        yield _step(desk, "Record the pilot's badge or red flag", None, "pilot.identified")
    for of in ("start", "end") if working.cancelled else ("start",):
        if of in working.owed:
            yield _step(desk, f"Tell employees of the {of} of the working", desk.pilot, "employees.advised", of=of)
