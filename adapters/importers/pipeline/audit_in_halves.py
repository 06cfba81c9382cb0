"""Audits in two processes, each of which judges half of the sections."""

from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

from adapters import workers
from adapters.importers.pipeline import identity
from adapters.importers.pipeline.halves import GIVING_UP, Half, account_for, halves_of
from adapters.importers.pipeline.intake import Intake, seldom_collecting
from adapters.importers.pipeline.origins import Identity
from adapters.ledger.incoming import Unusual
from domain.judging import Decision, Hearing, by_the_gates
from domain.messages.base import Message
from domain.railway import Placed
from domain.section import Section
from domain.state import State
from safeworking.auditing import Audit, HasCorrections, Judging

FINDINGS_A_SEND = 1000

Swapped = TypeVar("Swapped")


def audit_in_halves(intake: Intake) -> Audit | None:
    """None if it must be done the general way."""
    if not (halves := halves_of(intake)):
        return None

    def second(link: Connection) -> None:
        for source in intake.sources:
            source.advance = lambda _: None
        with suppress(HasCorrections, *GIVING_UP), closing(_Auditor(halves[1], link)) as auditor:
            auditor.judge()
            auditor.hand_over()

    with (
        suppress(*GIVING_UP),
        seldom_collecting(),
        workers.beside(second) as link,
        closing(_Auditor(halves[0], link)) as auditor,
    ):
        auditor.judge()
        return auditor.joined()
    return None


class _Auditor:
    def __init__(self, half: Half, link: Connection) -> None:
        self.half, self.link = half, link
        self.judging = Judging(half.intake.railways, self._judge_across)
        self.hashes = identity.Hashes()
        self.judged = 0
        self._counted_there: list[Identity] = []  # of the block in hand

    def close(self) -> None:
        self.hashes.close()

    def judge(self) -> None:
        judging = self.judging
        for block in self.half.blocks():
            judging.judge([item.placed for item in block.values()])
            while self._counted_there:
                del block[self._counted_there.pop()]
            self.hashes.add(block)
            self.judged += len(block)
            if workers.has_left(self.link):
                raise Unusual
        if spans := [span for span in (judging.span, self._swap("the end", judging.span)) if span]:
            judging.span = (min(spans)[0], max(last for _, last in spans))
        judging.finish()

    def hand_over(self) -> None:
        network = self.judging.network
        states = {name: network.sections[name].state.to_bytes() for name in self.half.sections}
        self.link.send((self.judged, self.half.repeats, self.half.to_the_minute, states))
        for hashes in self.hashes.slices():
            self.link.send(hashes)
        records = iter(self.judging.findings.records)
        while some := list(islice(records, FINDINGS_A_SEND)):
            self.link.send(some)
        self.link.send([])

    def joined(self) -> Audit:
        """Takes what the other half hands over."""
        intake, judging = self.half.intake, self.judging
        judged, repeats, to_the_minute, states = self.link.recv()
        if any(identity.has_twins(hashes + self.link.recv()) for hashes in self.hashes.slices()):
            raise identity.Doubtful
        while some := self.link.recv():
            judging.findings.add_records(some)
        account_for(intake, self.half.repeats + repeats, self.half.to_the_minute | to_the_minute)
        sections = judging.network.sections | {
            name: Section(intake.railways.plans_of(name), State.from_bytes(state)) for name, state in states.items()
        }
        return Audit.of(judging.findings, sections.values(), self.judged + judged, judging.span)

    def _judge_across(self, placed: Placed) -> None:
        message, _, route = placed
        network = self.judging.network
        if not self.half.counts(route):
            self._counted_there.append((message.id, message.source))
        ours = tuple(name for name in route.sections if name in self.half.sections)
        shared = 0 < len(ours) < len(route.sections)
        network.judge(
            placed._replace(route=route._replace(sections=ours)), self._with_the_other if shared else by_the_gates
        )

    def _with_the_other(self, sections: Sequence[Hearing], request: Message, at: int) -> Decision:
        """A request takes effect only if both halves agree. They meet such requests in the same order."""
        ours = by_the_gates(sections, request, at)
        agreed = self._swap((request.id, request.source), ours.accepted)
        return Decision(ours.accepted and agreed, ours.refusals)

    def _swap(self, about: object, ours: Swapped) -> Swapped:
        self.link.send((about, ours))
        answer: tuple[object, Swapped] = self.link.recv()
        if answer[0] != about:
            raise Unusual
        return answer[1]
