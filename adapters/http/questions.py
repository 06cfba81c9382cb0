"""The parameters that the reading routes share, and the question that they make within a principal's limits."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

from fastapi import Depends, Query

from adapters.http.paging import Paging
from adapters.ledger.ledger import Ledger
from safeworking.access.principal import Principal
from safeworking.investigating.lookup import known_of
from safeworking.queries.question import Question, ask

Typed = dict[str, str | None]

Section = Annotated[str | None, Query(description="Only this section.")]
At = Annotated[str | None, Query(description="The moment, such as 2026-03-02 06:15. Default: now.")]
Train = Annotated[str | None, Query(description="A train's number.")]
Rule = Annotated[str | None, Query(description="A rule, or a rulebook such as VIC.")]


class Known(NamedTuple):
    time: str | None = None
    entry: int | None = None

    def position(self, ledger: Ledger, paging: Paging | None = None) -> int | None:
        if paging and paging.known is not None:
            return known_of(ledger, entry=paging.known)
        return known_of(ledger, self.time, self.entry)


async def _known(
    known_at: Annotated[str | None, Query(description="As the record stood at this time.")] = None,
    known_entry: Annotated[int | None, Query(ge=1, description="As the record stood at this position.")] = None,
) -> Known:
    return Known(known_at, known_entry)


async def _period(
    section: Section = None,
    start: Annotated[str | None, Query(alias="from", description="From this time, such as 2026-03-02 06:15.")] = None,
    end: Annotated[str | None, Query(alias="to", description="Up to this time. A date alone takes in its day.")] = None,
) -> Typed:
    return {"section": section, "start": start, "end": end}


KnownAt = Annotated[Known, Depends(_known)]
Period = Annotated[Typed, Depends(_period)]


async def _filters(
    period: Period,
    location: str | None = None,
    train: Train = None,
    person: str | None = None,
    equipment: str | None = None,
    type: Annotated[str | None, Query(description="A message type, or a family such as form.")] = None,
    rule: Rule = None,
    verdict: Annotated[str | None, Query(description="breach, refused, unproven or discrepancy.")] = None,
) -> Typed:
    names = {"location": location, "train": train, "person": person, "equipment": equipment}
    return {**period, **names, "type": type, "rule": rule, "verdict": verdict}


Filters = Annotated[Typed, Depends(_filters)]


def limits_for(principal: Principal, typed: Mapping[str, str | None]) -> frozenset[str] | None:
    """The sections that a question may look in. Asking for another by name is refused, and not answered in part."""
    section = (typed.get("section") or "").strip()
    if section and principal.sections and section.casefold() not in {name.casefold() for name in principal.sections}:
        principal.require_section(section)
    return principal.sections


def asked(
    ledger: Ledger, principal: Principal, typed: Mapping[str, str | None], known: Known, paging: Paging | None = None
) -> Question:
    return ask(ledger, known=known.position(ledger, paging), within=limits_for(principal, typed), **typed)
