"""The duties that go with each train on the single line: rules 1(a), 1(c), 1(d), 5(b), 5(c), 6, 7(b), 11 and 14.

What a train's record lacks is found once, when it leaves the section. A record of the contrary is found at once.
"""

from collections.abc import Iterator
from functools import partial

from domain.findings import Condition
from domain.layout import OPPOSITE
from domain.messages.operations import TrainEntered, TrainReport
from domain.rulebooks.vic.messages import duties as told
from domain.rulebooks.vic.state import PILOT, Journey, Working
from domain.rulebooks.vic.working import (
    CAUTION_KMH,
    entering,
    is_wrong,
    latest,
    leaving,
    relieved_by,
    remember,
    settle,
    signaller,
    under_block_system,
)
from domain.rules.chapter import IN_A_WORKING, Chapter, Stage
from domain.scene import Scene
from domain.state.common import Mark

CHAPTER = Chapter()
# Its checks run after all the others of this rulebook.
REVIEW = Chapter()

ForATrain = (
    told.DriverWarned
    | told.DriverBriefed
    | told.BellSent
    | told.IntermediateSignalled
    | told.RunningObserved
    | told.SpeedRecorded
    | told.CrossingOperated
)


def _key(message: ForATrain) -> str:
    match message:
        case told.BellSent():
            return message.bell
        case told.IntermediateSignalled():
            return f"signals {message.location}"
        case told.SpeedRecorded():
            return f"speed {message.points or message.crossing}"
        case told.CrossingOperated():
            return f"warning {message.crossing}"
    return message.type


@CHAPTER.effect(*ForATrain.__args__)
def note(scene: Scene, message: ForATrain) -> None:
    if not (working := latest(scene)):
        return
    journey, key = working.journeys.get(message.train), _key(message)
    settle(scene, working, f"{key} {message.train}")
    # Once a trip is over, word to the driver or an acceptance is for the same train's next one.
    if journey is None or (journey.over and (key.startswith(("driver.", "accepted")) or key == "train_departure")):
        remember(working.journeys, message.train, journey := Journey())
    journey.done[key] = scene.now


@CHAPTER.effect(TrainEntered)
def begin(scene: Scene, message: TrainEntered) -> None:
    if working := entering(scene, message):
        earlier = working.journeys.get(message.train)
        done = earlier.done if earlier and not earlier.entered else {}
        journey = Journey(Mark(message.location, scene.now), is_wrong(scene, message), message.accompanied, done=done)
        remember(working.journeys, message.train, journey)
    elif working := latest(scene):
        working.journeys.pop(message.train, None)


@CHAPTER.effect(TrainReport, stage=Stage.BEFORE)
def finish(scene: Scene, message: TrainReport) -> None:
    if working := latest(scene):
        for train in leaving(scene, working, message):
            if (journey := working.journeys.get(train)) and journey.entered:
                journey.over = True


def duties_for(scene: Scene, working: Working, train: str) -> Iterator[tuple[str, Condition]]:
    """Each duty of a train that is on the single line, with its rule."""
    journey, plan = working.journeys.get(train), scene.plan
    if not journey or not journey.entered or journey.over or working.single_line not in plan.lines:
        return

    def shown(rule: str, key: str, what: str) -> tuple[str, Condition]:
        done, missing = f"it was recorded that {what}", f"nothing shows that {what}"
        return rule, scene.recorded(journey.done.get(key), done, missing, duty=True)

    yield shown("VIC-21", "driver.warned", f"the driver of {train} was warned beforehand")
    yield shown("VIC-21", "driver.briefed", f"the pilot briefed the driver of {train} and showed the form")
    if under_block_system(scene):
        if "accepted_line_clear" not in journey.done:
            yield shown("VIC-21", "accepted_under_warning", f"{train} was accepted under the warning bell signal")
        for box in plan.section.intermediate:
            if signaller(scene, box):
                yield shown("VIC-22", f"signals {box}", f"the signals at {box} were worked or passed on authority")
    yield shown("VIC-23", "running.observed", f"{train} ran at reduced speed, with red lights if it needed them")
    if journey.wrong:
        for points in plan.lines[working.single_line].facing_points:
            yield shown("VIC-23", f"speed {points.id}", f"{train} kept to 15 km/h over points {points.id}")
        for crossing in (crossing.id for crossing in plan.crossings.values() if crossing.active):
            yield shown("VIC-23", f"warning {crossing}", f"the attendant worked level crossing {crossing} for {train}")
            yield shown("VIC-23", f"speed {crossing}", f"{train} kept to 15 km/h over level crossing {crossing}")


def _duties_on_leaving(rule: str, scene: Scene, message: TrainReport) -> Iterator[Condition]:
    working = latest(scene)
    if working and (working.disabled or message.train in working.journeys):
        for train in leaving(scene, working, message):
            yield from (condition for of, condition in duties_for(scene, working, train) if of == rule)


for _rule in ("VIC-21", "VIC-22", "VIC-23"):
    REVIEW.duty(_rule, TrainReport)(partial(_duties_on_leaving, _rule))


@CHAPTER.duty("VIC-21", told.DriverBriefed)
def driver_reads_the_form(scene: Scene, message: told.DriverBriefed) -> Iterator[Condition]:
    yield Condition(message.form_shown, "the driver must be shown the pilot's form")


@CHAPTER.duty("VIC-21", told.BellSent)
def accepted_under_the_warning(scene: Scene, message: told.BellSent) -> Iterator[Condition]:
    applies = PILOT.of(scene).working and under_block_system(scene) and message.location in scene.plan.ends
    if applies and message.bell.startswith("accepted"):
        text = "a train approaching the single line must be accepted under the warning bell signal"
        yield Condition(message.bell == "accepted_under_warning", text)


@CHAPTER.duty("VIC-22", told.IntermediateSignalled)
def intermediate_signals_are_obeyed(scene: Scene, message: told.IntermediateSignalled) -> Iterator[Condition]:
    if PILOT.of(scene).working and under_block_system(scene):
        yield Condition(message.how != "neither", "they must be worked for the train, or passed on authority")


def needs_a_hand_signaller(scene: Scene, working: Working) -> str | None:
    """The end where wrong-direction trains cross back to their proper line, if it has no fixed signal for them."""
    line = scene.plan.lines.get(working.single_line)
    if line is None or line.normal_direction is None:
        return None
    wrong = OPPOSITE[line.normal_direction]
    return None if line.signals_of("exit", direction=wrong) else scene.plan.end_of(wrong)


@CHAPTER.duty("VIC-22", TrainReport, only=IN_A_WORKING)
def hand_signaller_is_at_the_crossover(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    working = PILOT.of(scene).working
    if not working or not (journey := working.journeys.get(message.train)) or not journey.wrong or journey.over:
        return
    mark = working.hand_signallers.get(message.location)
    if mark and message.location == needs_a_hand_signaller(scene, working):
        text = f"the hand signaller at {message.location} was {mark.name} at {scene.clock(mark.since)}"
        yield Condition(mark.name == "posted", text, (mark.since,))


@CHAPTER.duty("VIC-23", told.RunningObserved)
def runs_with_caution(scene: Scene, message: told.RunningObserved) -> Iterator[Condition]:
    if not _journey(scene, message.train):
        return
    yield Condition(message.reduced_speed, "it must run at reduced speed on the single line")
    if message.visibility != "day":
        when = {"night": "at night", "bad_weather": "in bad weather", "tunnel": "in a tunnel"}[message.visibility]
        lead = "nothing shows that it had" if message.red_lights is None else "it must carry"
        yield Condition(message.red_lights, f"{lead} red lights in front {when}")


def _journey(scene: Scene, train: str) -> Journey | None:
    """A train's trip over the single line, if that was its latest. A train about to enter counts."""
    working = latest(scene)
    journey = working.journeys.get(train) if working else None
    if journey and journey.entered:
        return journey
    working = PILOT.of(scene).working
    for end, permitted in working.permissions.items() if working else ():
        if working and train in permitted and (line := scene.plan.lines.get(working.single_line)):
            return Journey(wrong=line.is_wrong(scene.plan.heading_from(end)))
    return None


@CHAPTER.duty("VIC-23", told.SpeedRecorded)
def keeps_to_15_kmh(scene: Scene, message: told.SpeedRecorded) -> Iterator[Condition]:
    working, journey = latest(scene), _journey(scene, message.train)
    if not working or not journey or not (line := scene.plan.lines.get(working.single_line)):
        return
    crossing = scene.plan.crossings.get(message.crossing or "")
    # The layout lists the points that face a wrong-direction train; a right-direction one trails through them.
    listed = any(points.id == message.points for points in line.facing_points)
    limited = journey.wrong and (listed or bool(crossing and crossing.active))
    if limited:
        yield Condition(message.speed_kmh <= CAUTION_KMH, f"the limit in the wrong direction is {CAUTION_KMH} km/h")


@CHAPTER.duty("VIC-23", told.CrossingOperated)
def warning_starts_in_time(scene: Scene, message: told.CrossingOperated) -> Iterator[Condition]:
    if (journey := _journey(scene, message.train)) and journey.wrong:
        yield Condition(message.in_time, "the warning must be started before the train arrives")


@CHAPTER.duty("VIC-25", TrainEntered, only=IN_A_WORKING)
def register_can_mark_the_train(scene: Scene, message: TrainEntered) -> Iterator[Condition]:
    working = entering(scene, message)
    if working and not relieved_by(working, message.train):
        if message.pilot:
            yield Condition(True, f"the register marks it {'P.A' if message.accompanied else 'P.D'}")
        else:
            yield Condition(None, "the entry names no pilot, so the register can mark it neither P.A nor P.D")


@CHAPTER.duty("VIC-25", TrainReport)
def mark_is_true(scene: Scene, message: TrainReport) -> Iterator[Condition]:
    working = latest(scene)
    journey = working.journeys.get(message.train) if working else None
    if not working or not journey or not journey.entered or journey.over or message.pilot_aboard is None:
        return
    # The pilot may change trains where a relief meets a disabled train.
    if message.train not in working.disabled and not relieved_by(working, message.train):
        seen = f"the pilot was {'seen' if message.pilot_aboard else 'not'} on it"
        text = f"the register marks it {'P.A' if journey.accompanied else 'P.D'}, and {seen}"
        yield Condition(message.pilot_aboard == journey.accompanied, text, (journey.entered.since,))
