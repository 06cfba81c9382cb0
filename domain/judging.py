"""The one place that decides whether a message takes effect, and gives it effect.

Recording, audit, replay, what-if, verifying, bundles and the console all come here. They differ only in how a request
gets its answer: from the gates now, or from the record.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from domain.findings import Finding
from domain.messages.base import Message
from domain.recorded import Recorded
from domain.section import Section


class Hearing(Protocol):
    """A section that hears a message, or whatever keeps one."""

    def refusals(self, request: Message, at: int) -> list[Finding]: ...

    def fold(self, message: Message, at: int, received: int | None, /) -> None: ...


class Decision(NamedTuple):
    accepted: bool
    # Each rule that stood in a request's way, where they are known.
    refusals: Sequence[Finding] = ()

    @classmethod
    def given(cls, refusals: Sequence[Finding]) -> "Decision":
        return cls(not refusals, refusals)


ACCEPTED = Decision(True)

Answering = Callable[[Sequence[Hearing], Message, int], Decision]


def by_the_gates(sections: Sequence[Hearing], request: Message, at: int) -> Decision:
    """A request is accepted only if every section that hears it agrees."""
    return Decision.given([finding for section in sections for finding in section.refusals(request, at)])


def judge(
    sections: Sequence[Hearing],
    message: Message,
    at: int,
    received: int | None = None,
    answer: Answering = by_the_gates,
) -> Decision:
    """Refuses a request, or folds the message into each section, where its findings gather in `found`.

    `received` is when the live service took it in, and None for history.
    """
    if message.request and not (decision := answer(sections, message, at)).accepted:
        return decision
    for section in sections:
        section.fold(message, at, received)
    return ACCEPTED


def replay(section: Section, recorded: Recorded) -> list[Finding]:
    """Judges a recorded message again, if it has effect, and gives the findings. A request keeps the answer it had."""
    if recorded.has_effect:
        judge((section,), recorded.message, recorded.at, recorded.received, already_accepted)
    return section.take_findings()


def already_accepted(sections: Sequence[Hearing], request: Message, at: int) -> Decision:
    return ACCEPTED


def refusals_ahead(latest: Section, request: Message, at: int) -> list[Finding]:
    """A logger's clock may run ahead of ours, and what it has reported still stands in a live request's way."""
    if (clock := latest.state.clock) <= at:
        return []
    found = latest.refusals(request, clock)
    return [each.model_copy(update={"message": each.message._replace(at=at), "raised": at}) for each in found]
