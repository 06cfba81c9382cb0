"""What is outstanding in a pilot's working, found by putting the next acts to the rules as requests."""

from collections.abc import Iterator

from domain.checklist import Ask, Checklist, FormHeld, Goal
from domain.findings import Condition
from domain.rulebooks.vic import duties, journeys
from domain.rulebooks.vic.rehearsal import Desk
from domain.rulebooks.vic.state import PILOT, Working
from domain.rulebooks.vic.steps import steps
from domain.rulebooks.vic.working import latest, pilot_place
from domain.rules.traffic import known_trains, whereabouts
from domain.scene import Scene
from domain.state.common import KnownTrain

REMINDERS = (
    "The pilot wears the badge on the left arm, above the elbow.",
    "The pilot rides with the driver, where each signaller can see the pilot go by.",
    "Drivers sound the whistle often, and watch for hand signals at facing points.",
    "Keep the single line as short as the crossovers allow.",
    "Signals for trains leaving the single line are worked as usual.",
    "A signaller going off duty explains the arrangements to the relief.",
    "A pilot who has been relieved does not ride in a locomotive, cab or leading van.",
    "A crossing attendant's all right signal means that the warning is working, not that the line is clear.",
    "The driver of a disabled train secures it, and meets the relief train.",
)


def checklist(scene: Scene, ask: Ask) -> Checklist | None:
    """None when no working of this rulebook is in force, or waiting to be recorded as ended."""
    working = latest(scene)
    if working is None or (working.ended and working is not PILOT.of(scene).working):
        return None
    desk = Desk(scene, ask, working)
    lines = [line for line in (working.single_line, working.blocked_line) if line in scene.plan.lines]
    return Checklist(
        rulebook="VIC",
        status=_status(desk),
        blocked_line=working.blocked_line,
        single_line=working.single_line,
        instituted_at=working.instituted.since.at,
        instituted_by=working.instituted.name,
        pilot=desk.pilot,
        pilot_at=pilot_place(working),
        forms=list(_forms(scene, working)),
        authorities=list(_authorities(scene, working)),
        trains=[_whereabouts(scene, working, train) for line in lines for train in known_trains(scene, line)],
        goals=list(_goals(desk)),
        duties=[(rule, condition) for rule, condition in _duties(scene, working) if not condition.held],
        steps=list({step.title: step for step in steps(desk)}.values()),
        reminders=REMINDERS,
        form_words={"2414": "signed", "2415": "acknowledged"},
    )


def _status(desk: Desk) -> str:
    if not desk.in_force:
        return "cancelled and acknowledged, but not yet recorded as ended"
    if desk.working.ended:
        return "recorded as ended too soon, and still in force"
    return "cancelled, and still in force" if desk.working.cancelled else "in force"


def _forms(scene: Scene, working: Working) -> Iterator[FormHeld]:
    order = {place: number for number, place in enumerate(scene.plan.places)}
    holders = sorted(working.holders.items(), key=lambda item: order[item[1].location])
    for name, holder in holders:
        if holder.first_given:
            given = holder.given
            person, signed = next(reversed(holder.signatures.items()), (given.name if given else None, None))
            yield FormHeld("2414", name, person, given.since.at if given else None, signed.at if signed else None)
    for name, holder in holders:
        if holder.cancellation or (working.cancelled and holder.first_given):
            marks = holder.cancellation, holder.acknowledged
            whose = holder.acknowledged or holder.cancellation
            delivered, acknowledged = (mark.since.at if mark else None for mark in marks)
            yield FormHeld("2415", name, whose.name if whose else None, delivered, acknowledged)


def _authorities(scene: Scene, working: Working) -> Iterator[str]:
    for end, permitted in working.permissions.items():
        for train, given in permitted.items():
            yield f"{given.name}'s permission for train {train} to enter at {end}, given at {scene.clock(given.since)}"
    for case in working.disabled.values():
        if given_to := case.authority:
            yield (
                f"train authority for train {given_to.train} to enter at {given_to.location} and take train "
                f"{case.train} to {given_to.destination or 'an end not named'}"
            )


def _whereabouts(scene: Scene, working: Working, known: KnownTrain) -> str:
    case = working.disabled.get(known.id or "")
    return whereabouts(scene, known, f"disabled at {case.place or 'a place not given'}" if case else None)


def _goals(desk: Desk) -> Iterator[Goal]:
    working, plan = desk.working, desk.scene.plan
    if desk.in_force and working.single_line in plan.lines:
        for end in plan.ends:
            way = "wrong" if plan.lines[working.single_line].is_wrong(plan.heading_from(end)) else "right"
            train = desk.next_train(end)
            title = f"{f'Train {train}' if train else 'The next train'} enters at {end} ({way} direction)"
            yield Goal(title, desk.unmet(desk.entry(end, train)))
    for case in working.disabled.values():
        if (authority := case.authority) and authority.entered and authority.destination and not case.departed:
            departure = desk.act("relief.departed", train=authority.train, towards=authority.destination)
            yield Goal(f"Train {authority.train} moves disabled train {case.train}", desk.unmet(departure))
    if not working.cancelled:
        yield Goal("The working is cancelled", desk.unmet(desk.act("slw.cancelled", by=working.instituted.name)))
    if (line := plan.lines.get(working.blocked_line)) and line.normal_direction:
        entry = desk.act("train.entered", line=line.id, location=plan.start_of(line.normal_direction))
        yield Goal(f"A train runs over {line.id}", desk.unmet(entry))
    yield Goal("Double line working is restored", desk.unmet(desk.act("slw.ended", by=working.instituted.name)))


def _duties(scene: Scene, working: Working) -> Iterator[tuple[str, Condition]]:
    yield from duties.duties_of(scene, working)
    if working.cancelled and "forwarded" not in working.done:
        yield "VIC-20", duties.NOT_FORWARDED
    for train in scene.state.trains:
        yield from journeys.duties_for(scene, working, train)
