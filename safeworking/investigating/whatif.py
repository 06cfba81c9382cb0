"""What if: a period judged again with something changed. It only reads the ledger."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import merge
from math import isfinite

from domain.errors import BadInput, quoted
from domain.findings import Finding
from domain.layout import Layout
from domain.messages.base import Message
from domain.messages.records import Correction
from domain.railway import Placed, Railways
from domain.recorded import Recorded
from domain.section import Section
from domain.times import DAWN, DAY, NEVER, moment
from projections.whatif import Difference, Step, Trial, compared
from safeworking.investigating.lookup import Data, message_called
from safeworking.investigating.shifts import Shifts
from safeworking.queries.messages import history
from safeworking.queries.question import Question

COLUMNS = ("change", "time", "verdict", "rule", "section", "message", "explanation")
LONGEST_REACTION_S = 3600
LONGEST_SHIFT_S = 86_400
# A finding can fall on a message a while after it, as when a train has cleared its first track unrecorded.
AFTERMATH = DAY


@dataclass(frozen=True)
class Supposition:
    # Each is an id and, if that is not enough, a source. Leaving out a correction brings its entry back.
    without: Sequence[tuple[str, str | None]] = ()
    # A correction among them leaves its entry out.
    added: Sequence[Message] = ()
    # For every signal, even one that has its own in the layout.
    reaction_s: float | None = None
    # By source or imported file, seconds to add to its times. The empty source is that of messages which name none.
    shifts_s: Mapping[str, float] = field(default_factory=dict)


def what_if(question: Question, supposition: Supposition) -> Data:
    """Gives `differences`, and counts of the findings `actual`, `supposed` and `same` in the question's period."""
    pairs = [pair for pair in _Supposed(question, supposition).judged() if _asked_about(question, pair)]
    return {
        "differences": [_row(question, pair) for pair in pairs if pair.change != "same"],
        "actual": sum(bool(pair.actual) for pair in pairs),
        "supposed": sum(bool(pair.supposed) for pair in pairs),
        "same": sum(pair.change == "same" for pair in pairs),
    }


def _asked_about(question: Question, pair: Difference) -> bool:
    return any(each and question.start <= each.message.at <= question.end for each in pair)


def _row(question: Question, pair: Difference) -> Data:
    row, was = pair.finding.row(question.railways.zone), pair.actual
    # Only a finding on record has an id that other commands know.
    actual = {"finding": was and was.id, "actual_verdict": was and was.verdict, "actual": was and was.explanation}
    return {"change": pair.change, **row, **actual}


class _Supposed:
    def __init__(self, question: Question, supposition: Supposition) -> None:
        self.question, self.read = question, question.ledger.read
        _check(supposition)
        self.railways = _reacting(question.railways, supposition.reaction_s)
        self.shifts = Shifts(question, supposition.shifts_s)
        self.added = sorted(self._placed(supposition.added), key=lambda placed: placed.at)
        corrections = [message for message in supposition.added if isinstance(message, Correction)]
        named = [*supposition.without, *((each.strikes, each.strikes_source or "") for each in corrections)]
        self.wide = replace(question, sections=_neighbourhood(question), end=NEVER)
        gone = [message_called(question, id, source) for id, source in named]
        self.without = {recorded.position for recorded in gone}
        changed = [*(self._first_effect(recorded) for recorded in gone), *(placed.at for placed in self.added)]
        changed += self.shifts.first_changes(self.wide)
        # Snapshots serve up to the first thing that differs. Each was folded with the layout's reaction times.
        self.begin = min([question.start, *changed]) if supposition.reaction_s is None else DAWN

    def judged(self) -> Iterator[Difference]:
        question, horizon = self.question, self.read.head(self.question.known).horizon
        actual = Trial(self._sections(question.railways))
        supposed = Trial(self._sections(self.railways), actual)
        found = []
        for trial, steps in ((actual, self._actual()), (supposed, self._supposed())):
            end = question.end + max(map(abs, self.shifts.amounts))
            for step in steps:
                if step.placed.at > end + AFTERMATH and not trial.awaits(end):
                    break
                trial.judge(step)
            found.append(trial.findings(max([horizon, *(placed.at for placed in self.added)]), question.scope))
        return compared(*found)

    def _sections(self, railways: Railways) -> dict[str, Section]:
        def at_the_beginning(name: str) -> Section:
            section = self.read.section_at(name, self.begin - 1, self.question.known).copy(railways.plans_of(name))
            section.found = section.open_findings().standing  # a change may withdraw these too
            return section

        return {name: at_the_beginning(name) for name in self.wide.scope}

    def _history(self) -> Iterator[Recorded]:
        return (each for each in history(self.wide, start=self.begin) if not isinstance(each.message, Correction))

    def _actual(self) -> Iterator[Step]:
        return (self._step(recorded, 0) for recorded in self._history() if not recorded.struck_by)

    def _supposed(self) -> Iterator[Step]:
        def clock(shift: int) -> Iterator[tuple[int, int, Step]]:
            for recorded in self._history():
                stands = recorded.position not in self.without and recorded.struck_by in (None, *self.without)
                if stands and shift == self.shifts.of(recorded):
                    yield recorded.at + shift, recorded.position, self._step(recorded, shift)

        added = ((placed.at, NEVER, Step(placed)) for placed in self.added)
        clocks = map(clock, self.shifts.amounts)
        return (step for _, _, step in merge(*clocks, added, key=lambda each: each[:2]))

    def _step(self, recorded: Recorded, shift: int) -> Step:
        message = recorded.message
        if shift:
            message = message.model_copy(update={"time": moment(recorded.at + shift, self.railways.zone)})
        answer: list[Finding] | None = [] if message.request else None
        if recorded.refused:
            answer = [finding for finding in self.read.findings_on(recorded) if finding.verdict == "refused"]
        return Step(self.question.railways.place(message), recorded.received, answer)

    def _placed(self, added: Sequence[Message]) -> Iterator[Placed]:
        seen = set()
        for message in added:
            identity = (message.id, message.source)
            if identity in seen or self.read.message(*identity):
                raise BadInput(f"the id {quoted(message.id)} is taken. Give each added message an id of its own.")
            seen.add(identity)
            if not isinstance(message, Correction):
                placed = self.question.railways.place(message)
                if placed.route.sections and not {*placed.route.sections} & {*self.question.scope}:
                    raise BadInput(f"the added message {quoted(message.id)} is about another section. Leave it out.")
                yield placed

    def _first_effect(self, recorded: Recorded) -> int:
        message = recorded.message
        if recorded.struck_by:
            raise BadInput(
                f"message {quoted(message.id)} is struck through, so it is left out already. "
                "To bring it back, leave out the correction that struck it."
            )
        struck = self.read.message(message.strikes, message.strikes_source) if isinstance(message, Correction) else None
        return (struck or recorded).at


def _check(supposition: Supposition) -> None:
    reaction = supposition.reaction_s
    if not (supposition.without or supposition.added or supposition.shifts_s) and reaction is None:
        raise BadInput("say what to suppose: an entry left out or added, a reaction time, or a clock shifted.")
    if reaction is not None and not 0 <= reaction <= LONGEST_REACTION_S:
        raise BadInput(f"a reaction time is from 0 to {LONGEST_REACTION_S} seconds.")
    if any(not isfinite(seconds) or abs(seconds) > LONGEST_SHIFT_S for seconds in supposition.shifts_s.values()):
        raise BadInput(f"a clock can be shifted by {LONGEST_SHIFT_S:,} seconds at most, either way.")


def _reacting(railways: Railways, seconds: float | None) -> Railways:
    def changed(layout: Layout) -> Layout:
        data = layout.model_dump() | {"reaction_s": seconds}
        for signal in (s for section in data["sections"] for line in section["lines"] for s in line["signals"]):
            signal["reaction_s"] = None
        return Layout.model_validate(data)

    if seconds is None:
        return railways
    layouts = {at: changed(each) for at, each in railways.layouts.items()}
    return Railways(layouts[DAWN], layouts.items(), railways.let_go_until)


def _neighbourhood(question: Question) -> tuple[str, ...] | None:
    """The question's sections, and all that are linked to them: any of those can refuse a request that they share."""
    if question.sections is None:
        return None
    found, size = set(question.sections), 0
    indexes = (index for railway in question.railways.railways for index in railway.index.values())
    shared = [set(sections) for index in indexes for sections in index.values() if len(sections) > 1]
    while size < len(found):
        size = len(found)
        found.update(*(sections for sections in shared if sections & found))
    return tuple(sorted(found))
