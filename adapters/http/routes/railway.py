"""The railway and its rules: the layout, the state at a moment, and single line workings."""

from typing import Annotated, Literal

from fastapi import Query, Response

from adapters.http.dependencies import Reader, TheLedger
from adapters.http.paging import Page, Paged, Row
from adapters.http.questions import At, Known, KnownAt, Section, asked
from adapters.http.routing import new_router
from adapters.importers.drafts.schemas import schema_text
from adapters.output.rules_page import rule_rows
from domain.design import design_faults
from domain.errors import BadInput
from domain.layout import Layout
from domain.plates import plates
from domain.rules.method import methods_of
from domain.times import DAWN
from projections.working import working_data, working_of
from safeworking.investigating.lookup import moment_of
from safeworking.investigating.state import change_rows, state_rows
from safeworking.queries.question import Question
from safeworking.typed.times import typed_time

router = new_router("railway")


@router.get("/layout")
def show_layout(ledger: TheLedger, principal: Reader, known: KnownAt, at: At = None) -> Row:
    """The layout in force at a moment, its design faults, its sections that can have a single line working, and
    the period that the record covers.
    """
    question = asked(ledger, principal, {}, known)
    railway, span = question.railways.at(_moment(question, at)), ledger.read.span()
    return {
        "layout": _within(question, railway.layout).model_dump(mode="json"),
        "faults": [fault._asdict() for fault in design_faults(railway) if fault.section in question.scope],
        "can_be_worked": [name for name, plan in railway.plans.items() if name in question.scope and methods_of(plan)],
        "revisions": [question.local(start) for start in question.railways.starts if start != DAWN],
        "record": span and {"from": question.local(span[0]), "to": question.local(span[1])},
        "known": question.known,
    }


@router.get("/plates")
def list_plates(ledger: TheLedger, principal: Reader) -> Page:
    """The inscription for each half pilot staff, and the plate for its lock."""
    railway = ledger.railways.at(ledger.clock())
    for fault in design_faults(railway):
        if fault.rule in ("SLS-12", "BID-8") and principal.sees([fault.section]):
            raise BadInput(f"no plate is given while the layout breaks {fault.rule} in {fault.section}: {fault.text}")
    return Page(items=[plate._asdict() for plate in plates(railway.layout) if principal.sees([plate.section])])


@router.get("/rules")
def list_rules(_: Reader, rule: Annotated[list[str] | None, Query(description="Rules or rulebooks.")] = None) -> Page:
    """The rules, each with its id and its clause."""
    return Page(items=rule_rows(rule or ()))


@router.get("/schemas/{name}")
def show_schema(_: Reader, name: Literal["layout", "message", "mapping"]) -> Response:
    """The JSON Schema of a layout, a message or a mapping."""
    return Response(schema_text(name), media_type="application/json")


@router.get("/state")
def show_state(ledger: TheLedger, principal: Reader, known: KnownAt, section: Section = None, at: At = None) -> Row:
    """Signals, tracks, points, trains, staffs, keys, the pilot, forms and who was on duty, at a moment."""
    question = asked(ledger, principal, {"section": section}, known)
    moment = moment_of(question, at)
    return {"at": question.local(moment), "items": list(state_rows(question, moment)), "known": question.known}


@router.get("/state/changes")
def list_state_changes(
    ledger: TheLedger, principal: Reader, known: KnownAt, paging: Paged, at: str, section: Section = None
) -> Page:
    """What has been entered late or corrected about a moment, since the record stood at `known_at`."""
    if known == Known():
        raise BadInput("give known_at or known_entry, to say when the record stood otherwise.")
    question = asked(ledger, principal, {"section": section}, known, paging)
    return paging.counted(change_rows(question, moment_of(question, at)), question.known)


@router.get("/workings")
def list_workings(ledger: TheLedger, principal: Reader, known: KnownAt, section: Section = None, at: At = None) -> Page:
    """For each section that can have a single line working, that working, or null, and what is outstanding."""
    question = asked(ledger, principal, {"section": section}, known)
    when, items = _moment(question, at), []
    for name, plan in question.railways.at(when).plans.items():
        if name in question.scope and (section or methods_of(plan)):
            checklist = working_of(ledger.read.section_at(name, when, question.known), when)
            working = working_data(checklist, question.railways.zone) if checklist else None
            items.append({"section": name, "time": question.local(when), "working": working})
    return Page(items=items, known=question.known)


def _moment(question: Question, typed: str | None) -> int:
    return question.ledger.clock() if typed is None else typed_time(typed, question.railways.zone, "at", end=True)


def _within(question: Question, layout: Layout) -> Layout:
    if question.sections is None:
        return layout
    sections = tuple(each for each in layout.sections if each.id in question.sections)
    tracks = {track for each in sections for line in each.lines for track in line.tracks}
    boxes = (box.model_copy(update={"approach": tuple(t for t in box.approach if t in tracks)}) for box in layout.boxes)
    return layout.model_copy(update={"sections": sections, "boxes": tuple(box for box in boxes if box.approach)})
