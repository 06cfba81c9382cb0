"""Tells a single line working in one screen, from what its ledger holds."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from adapters.evidence.verify.report import Report
from domain.words import counted, listed
from safeworking.paperwork.registers import Row, register_rows
from safeworking.queries.findings import finding_rows
from safeworking.queries.question import Question
from safeworking.summary import of_verdicts

_TOLD = ("register.noted", "slw.instituted", "slw.cancelled", "slw.ended", "form.signed", "train.entered")
_PILOT = {"P.A": ", with the pilot", "P.D": ", despatched by the pilot", None: ""}


class Line(NamedTuple):
    lead: str
    text: str
    tone: str = "plain"
    routine: bool = False  # the story stands without it


def story(question: Question) -> Iterator[Line]:
    layout, rows = question.railways.latest.layout, list(register_rows(question))
    findings, day = list(finding_rows(question)), datetime.fromisoformat(rows[0]["time"])
    places = " - ".join(layout.sections[0].places)
    yield Line("", f"{layout.network}, {places}. A made-up morning, {day.day} {day:%b %Y}.", "heading")
    yield Line("", "", routine=True)
    yield from _timeline(question, rows, [each for each in findings if each["verdict"] != "unproven"])
    yield Line("", "", routine=True)
    yield Line("", next(of_verdicts(Counter(each["verdict"] for each in findings), "Found")), "heading")
    if unproven := [each for each in findings if each["verdict"] == "unproven"]:
        trains = {row["id"]: row["train"] for row in rows}
        which = (f"{each['rule']} for {trains.get(each['message']) or 'the working'}" for each in unproven)
        silent = counted(len(unproven), "duty is", "duties are")
        yield Line("", f"{silent} unproven (no record): {listed(which)}.")


def _timeline(question: Question, rows: list[Row], grave: list[Row]) -> Iterator[Line]:
    types = {each.position: each.message.type for each in question.ledger.read.timeline(known=question.known)}
    # A train's last report that stands is its arrival.
    arrivals = {(row["train"], row["departed"]): row for row in rows if row["arrived"] and row["status"] == "stands"}
    refused, trains = set(), 0
    for row in rows:
        against = [each for each in grave if each["message"] == row["id"]]
        if row["status"] == "struck through" or not (against or types[row["position"]] in _TOLD):
            continue
        time, text = f"{row['time'][11:16]}  ", row["entry"]
        if row["status"] == "refused":
            refused.add(text)
            yield Line(time, f"Asked: {text.replace(' entered ', ' to enter ', 1)}")
        else:
            if arrival := arrivals.get((row["train"], row["departed"])):
                text = f"{text[:-1]}{_PILOT[row['pilot']]}; out {arrival['time'][11:16]}."
                trains += 1
            if row["entry"] in refused:
                yield Line(time, f"ACCEPTED now: {text}", "accepted")
            elif types[row["position"]] == "slw.instituted":
                yield Line(time, f"{text.partition('. ')[0].rstrip('.')}.")  # the trains bring in the pilot
            else:
                yield Line(time, text, routine=bool(arrival) and trains > 1 and not against)
        for finding in against:
            why = finding["explanation"].partition(": ")[2]
            said = f"{finding['verdict'].upper()} {finding['rule']} ({finding['clause']}): {why}"
            yield Line(" " * len(time), said, finding["verdict"])


def verified(report: Report) -> Line:
    if report.damage:
        return Line("", f"The record is DAMAGED: {report.damage[0]}", "breach")
    entries = counted(report.size, "entry", "entries")
    return Line("", f"The record is verified: {entries} hashed and judged again, {report.signed:,} signed.")
