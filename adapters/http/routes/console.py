"""The routes that only the console's pages use. They ship together, so these are not part of the promised API."""

from typing import Annotated

from fastapi import Query, Response
from pydantic_core import to_json

from adapters.http.dependencies import Reader, TheLedger
from adapters.http.paging import Row
from adapters.http.questions import At, Known, Period, asked
from adapters.http.routing import new_router
from domain.times import NEVER
from projections.drawing.diagram import WIDTH, WIDTHS, diagram
from projections.drawing.svg import svg
from projections.working import working_data, working_of
from safeworking.access.roles import ROLES
from safeworking.access.sending import right_to_send
from safeworking.control_centre import replay_frames as frames
from safeworking.control_centre.acts import acts_of, openings
from safeworking.control_centre.alerts import unacknowledged
from safeworking.control_centre.board import watching
from safeworking.investigating.lookup import moment_of, one_section

router = new_router("console", prefix="/v1/console")
router.include_in_schema = False

Width = Annotated[int, Query(ge=WIDTHS[0], le=WIDTHS[-1])]
Position = Annotated[int | None, Query(ge=0, le=NEVER)]
Moment = Annotated[int, Query(gt=-(2**53), lt=2**53)]


@router.get("/board")
def show_board(
    ledger: TheLedger, principal: Reader, width: Width = WIDTH, after: Position = None, layout: str | None = None
) -> Response:
    """Every section by name, and the diagrams that may have changed since `after` under the same `layout`."""
    question = asked(ledger, principal, {}, Known())
    with watching(question) as watch:
        assert watch.railway
        plans = [plan for name, plan in watch.railway.plans.items() if principal.sees([name])]
        fresh = after is None or layout != watch.layout or after > watch.position
        due = [plan.id for plan in plans if fresh or watch.changed[plan.id] > (after or 0)]
        board = {
            "position": watch.position,
            "layout": watch.layout,
            "sections": [
                {"id": plan.id, "name": plan.section.name, "rulebooks": plan.section.rulebooks} for plan in plans
            ]
            if fresh
            else None,
            "drawings": [(name, watch.drawing(question, name, width)) for name in due],
            "heard": [(name, watch.last_heard(name)) for name in due],
        }
    return Response(to_json(board), media_type="application/json")


@router.get("/alerts")
def list_alerts(ledger: TheLedger, principal: Reader) -> Row:
    return unacknowledged(asked(ledger, principal, {}, Known()))


@router.get("/desk")
def show_desk(ledger: TheLedger, principal: Reader, section: str, width: Width = WIDTH) -> Row:
    """A section's working, its diagram and who is on duty, all as at one position."""
    question = asked(ledger, principal, {"section": section}, Known())
    at = moment_of(question, None)
    now = ledger.read.section_at(one_section(question), at, question.known)
    checklist = working_of(now, at)
    return {
        "working": checklist and working_data(checklist, now.plan.zone),
        "svg": svg(diagram(now, width), "dark"),
        "on_duty": [(post, mark.name) for post, mark in now.state.on_duty.items()],
        "openings": openings(now, checklist, principal.name),
    }


@router.get("/acts")
def list_acts(ledger: TheLedger, principal: Reader, section: str) -> Row:
    question = asked(ledger, principal, {"section": section}, Known())
    acts = acts_of(question.railways.at(ledger.clock()).plan(one_section(question)))
    # Someone who only reads may still look over the everyday forms.
    return {"items": [act for act in acts if right_to_send(act["type"]) in {*principal.rights, *ROLES["staff"]}]}


@router.get("/stretch")
def show_stretch(ledger: TheLedger, principal: Reader, period: Period, at: At = None) -> Row:
    """The period and the moment of a replay, in microseconds, from times as they were typed."""
    question = asked(ledger, principal, period, Known())
    chosen = bool(period["start"] or period["end"])
    return {**frames.stretch(question, at, chosen=chosen), "known": question.known}


@router.get("/frame")
def show_frame(
    ledger: TheLedger,
    principal: Reader,
    section: str,
    at: Moment,
    upto: Position = None,
    known_entry: Position = None,
    then: bool = False,
    width: Width = WIDTH,
) -> Row:
    question = asked(ledger, principal, {"section": section}, Known(entry=known_entry))
    return frames.frame(question, moment_of(question, question.local(at)), upto, width, then=then)
