"""Every signal that the record shows a train passing at stop, and on what authority."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.findings import Stamp
from domain.judging import replay
from domain.layout import Direction, Signal
from domain.messages.equipment import TrackOccupied
from domain.messages.operations import TrainEntered
from domain.recorded import Recorded
from domain.rules import traffic
from domain.rules.shelf import under
from domain.section import Section
from domain.words import listed
from safeworking.queries.question import Question
from safeworking.queries.reports.walk import walk


class Passed(NamedTuple):
    signals: list[Signal]
    train: str | None
    authority: str | None = None
    given: Stamp | None = None


def passed_rows(question: Question) -> Iterator[dict[str, Any]]:
    for name in question.scope:
        for recorded, section in walk(question, name, question.start, question.end):
            for passed in _passed(section, recorded):
                if question.train in (None, passed.train):
                    showed = {section.shows(signal.id) for signal in passed.signals}
                    yield {
                        "time": question.local(recorded.at),
                        "section": name,
                        "signal": listed((signal.id for signal in passed.signals), "or"),
                        "showed": "unknown" if None in showed else "stop",
                        "train": passed.train,
                        "message": recorded.message.id,
                        "given": question.local(passed.given.at) if passed.given else None,
                        "evidence": passed.given.id if passed.given else None,
                        "authority": passed.authority or "NONE ON RECORD",
                    }


def _passed(section: Section, recorded: Recorded) -> list[Passed]:
    """Replays the message, and says what it passed at stop."""
    message, plan = recorded.message, section.plan
    held = list(section.state.passings)
    found: list[Passed] = []
    if isinstance(message, TrainEntered):
        if not traffic.detected_entry(section, message):  # if it was, the movement is listed already
            found += _entering(section, message.line, plan.heading_from(message.location), message)
        replay(section, recorded)
    elif isinstance(message, TrackOccupied) and section.shows(message.track) == "clear":
        line = plan.line_of.get(message.track)
        ways: list[Direction] = ["down", "up"] if line and plan.ends else []
        at_entry = {
            way: _entering(section, line.id, way, None)
            for way in ways
            if line and traffic.first_track(section, line.id, way) == message.track
        }
        replay(section, recorded)
        signalling = section.state.signalling
        entry, occupation = signalling.entries.get(message.track), signalling.occupations.get(message.track)
        heading = occupation.direction if occupation else None
        if entry and entry.seen.at == recorded.at:
            found += [passed for way, each in at_entry.items() if heading in (None, way) for passed in each]
        for signal in line.signals_of("automatic", direction=heading) if line and occupation and heading else ():
            at_stop = section.shows(signal.id) == "stop" and not traffic.showed_proceed(section, signal.id)
            if at_stop and signal.block[:1] == (message.track,) and occupation:
                found.append(_on_the_way(section, line.id if line else "", signal, occupation.train))
    else:
        replay(section, recorded)
    if message.type.startswith("passing."):
        return found
    used = [
        Passed([plan.signals[signal]], train, "authority to pass it at stop", given)
        for signal, train, given in held
        if (signal, train, given) not in section.state.passings and signal in plan.signals
    ]
    return used + [each for each in found if not any(by.signals[0] in each.signals for by in used)]


def _on_the_way(section: Section, line: str, signal: Signal, train: str | None) -> Passed:
    """An automatic signal, which a working's own papers may list as one to be passed at stop."""
    for display in under(section).displays:
        if leave := display.leave_to_pass(section, line, signal, train):
            return Passed([signal], *leave)
    return Passed([signal], train)


def _entering(section: Section, line: str, direction: Direction, entry: TrainEntered | None) -> list[Passed]:
    own = section.plan.lines[line].signals_of("entry", direction=direction)
    if any(traffic.showed_proceed(section, signal.id) for signal in own):
        return []
    # A wrong-direction train has no signal of its own, and passes that of the line that it came along.
    others = (s for other in section.plan.other_lines(line) for s in other.signals_of("entry", direction=direction))
    if not (signals := own or list(others)):
        return []
    for name, train, given, _ in traffic.entry_authorities(section, line, direction, entry):
        return [Passed(signals, entry.train if entry else train, name, given)]
    return [Passed(signals, entry.train if entry else None)]
