"""The investigator's routes: replay, explanation, what-if and drawings."""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from pydantic import BaseModel, ConfigDict, Field

from adapters.http.dependencies import LONG_WORK, Reader, TheLedger
from adapters.http.paging import Page, Paged, Row
from adapters.http.questions import At, KnownAt, Period, Rule, Section, Train, asked
from adapters.http.routing import new_router
from domain.messages.codec import parse
from projections.drawing.diagram import WIDTH, WIDTHS, key
from projections.drawing.svg import svg
from safeworking.investigating.explaining import explain
from safeworking.investigating.lookup import identity_of, moment_of, period_of
from safeworking.investigating.narration import replay_rows
from safeworking.investigating.pictures import diagram_svg, graph_data
from safeworking.investigating.whatif import Supposition, what_if

router = new_router("replay")

Width = Annotated[int, Query(ge=WIDTHS[0], le=WIDTHS[-1])]
Theme = Literal["light", "dark"]


class Svg(Response):
    media_type = "image/svg+xml"


class Supposed(BaseModel):
    model_config = ConfigDict(extra="forbid")

    without: list[str] = Field(default=[], description="Messages to leave out, each as ID or SOURCE/ID.")
    add: list[dict[str, Any]] = Field(default=[], description="Messages to add.")
    reaction_s: float | None = Field(default=None, description="Every signal's reaction time.")
    shifts_s: dict[str, float] = Field(
        default={}, description="By source or imported file, seconds to add to its times."
    )


@router.get("/replay")
def list_replay(
    ledger: TheLedger, principal: Reader, period: Period, known: KnownAt, paging: Paged, train: Train = None
) -> Page:
    """The record in plain sentences, with each finding beside its message."""
    question = asked(ledger, principal, {**period, "train": train}, known, paging)
    rows = replay_rows(question, paging.after[:2] if paging.after else None)
    return paging.marked(rows, question.known, lambda row: (row["at"], row["position"], ""))


@router.get("/explanation")
def show_explanation(
    ledger: TheLedger,
    principal: Reader,
    known: KnownAt,
    id: Annotated[str, Query(description="A finding's id, or a message's.")],
    source: Annotated[str | None, Query(description="The message's source. Empty for one that has none.")] = None,
    section: Section = None,
    rule: Rule = None,
) -> Row:
    """Each condition behind a finding or a request, whether it held, and the message that set it."""
    return explain(asked(ledger, principal, {"section": section, "rule": rule}, known), id, source)


@router.post("/whatif", dependencies=LONG_WORK)
def suppose(ledger: TheLedger, principal: Reader, period: Period, known: KnownAt, body: Supposed) -> Row:
    """Judges a period again with something changed, and gives the findings that differ. It records nothing."""
    question = asked(ledger, principal, period, known)
    period_of(question)
    without = [identity_of(question, name) for name in body.without]
    added = [question.railways.place(parse(data)).message for data in body.add]
    return what_if(question, Supposition(without, added, body.reaction_s, body.shifts_s))


@router.get("/diagram", response_class=Svg)
def show_diagram(
    ledger: TheLedger,
    principal: Reader,
    known: KnownAt,
    section: Section = None,
    at: At = None,
    width: Width = WIDTH,
    theme: Theme = "light",
) -> Svg:
    """A section's track diagram at a moment."""
    question = asked(ledger, principal, {"section": section}, known)
    return Svg(diagram_svg(question, moment_of(question, at), width, theme))


@router.get("/diagram/key", response_class=Svg)
def show_diagram_key(_: Reader, width: Width = WIDTH, theme: Theme = "light") -> Svg:
    """What the diagram's symbols mean."""
    return Svg(svg(key(width), theme))


@router.get("/graph")
def show_graph(
    ledger: TheLedger, principal: Reader, period: Period, known: KnownAt, width: Width = WIDTH, theme: Theme = "light"
) -> Row:
    """A section's time-distance graph as `svg`, with the x of each end of its period."""
    return graph_data(asked(ledger, principal, period, known), width, theme)
