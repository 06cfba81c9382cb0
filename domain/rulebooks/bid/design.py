"""CRN SD 008: what a layout that is consistent with itself may still get wrong."""

from collections.abc import Iterator

from domain.layout import Line, Signal
from domain.plan import Plan
from domain.rulebooks.common.staffs import misplaced_staffs
from domain.rules.chapter import Chapter

CHAPTER = Chapter()

MAX_RELEASES = 3


@CHAPTER.design("BID-7")
def arrangement(plan: Plan) -> Iterator[str]:
    for line in plan.lines.values():
        for signal in line.signals_of("automatic"):
            if line.is_wrong(signal.direction) and (fault := _unpaired(plan, line, signal)):
                yield f"Reverse automatic signal {plan.name_of(signal.id)} {fault}."
    if (releases := len(plan.section.releases)) > MAX_RELEASES:
        yield f"The section has {releases} maintenance releases, and may have {MAX_RELEASES} at most."


def _unpaired(plan: Plan, line: Line, signal: Signal) -> str | None:
    if signal.paired is None:
        return "is not `paired` with a normal signal on the other line"
    partner = plan.signals.get(signal.paired)
    if partner is None:
        fault = "is in another section"
    elif plan.line_of[partner.id].id == line.id:
        fault = "is on the same line"
    elif plan.line_of[partner.id].is_wrong(partner.direction):
        fault = "is a reverse signal too"
    elif partner.direction != signal.direction:
        fault = "faces the other way"
    elif partner.kind != "automatic":
        fault = "is not an automatic signal"
    else:
        return None
    return f"is paired with {signal.paired}, which {fault}"


CHAPTER.design("BID-8")(misplaced_staffs)
