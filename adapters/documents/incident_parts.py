"""What each part of an incident report says."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from adapters.documents.report import Block, Figure, Prose, Row, Table
from domain.catalogue import citation_of, summary_of
from domain.facts import UNKNOWN
from domain.findings import SEVERITY
from domain.forms import SIGNING
from domain.messages import TYPES
from domain.messages.codec import names_in
from domain.times import DAWN, NEVER, local
from domain.words import listed
from projections.drawing.diagram import diagram, key
from projections.drawing.graph import graph
from projections.railway_state import facts
from safeworking.entries import envelope
from safeworking.investigating.explaining import explain
from safeworking.investigating.lookup import Data, name_of
from safeworking.investigating.pictures import trace_of
from safeworking.queries.findings import standing, withdrawn_rows
from safeworking.queries.messages import history
from safeworking.queries.question import Question
from safeworking.queries.reports.record import gap_rows
from safeworking.queries.reports.verdicts import check_rows

# Narrower than the console's, so that its words can be read on A4.
WIDTH = 840
MOST_KEY_MOMENTS = 8
MOST_EXPLAINED = 60
MOST_IN_SUMMARY = 5
_TURNING_POINTS = ("slw.instituted", "slw.cancelled", "slw.ended", "feed.lost", "train.disabled")
_PAPER = ("form.", "relief.", "authority.", "passing.", "entry.permitted", "entry.withdrawn", "slw.", "exit.authorised")
_TONES: dict[object, Any] = {"breach": "alarm", "refused": "alarm", "discrepancy": "doubt", "unproven": "doubt"}


class Incident:
    def __init__(self, question: Question, section: str, start: int, end: int, told: list[Data]) -> None:
        self.question, self.section, self.start, self.end, self.told = question, section, start, end, told
        self.read, self.zone = question.ledger.read, question.railways.zone
        self.closing = self.read.section_at(section, end, question.known)
        self.findings = list(standing(question))
        self.numbers = {finding.id: f"F{number}" for number, finding in enumerate(self.findings, 1)}
        self.recorded = list(history(question))
        self.events = {each.position: envelope(each.state)["event"] for each in self.recorded}
        first, last = local(start, self.zone, whole=True), local(end, self.zone, whole=True)
        self.one_day = (first[:10], first[19:]) == (last[:10], last[19:])
        self.shares = (12, 18, 70) if self.one_day else (23, 15, 62)  # of time, message and words

    def clock(self, at: int) -> str:
        """The date and offset are left out only where every time in the period shares them."""
        said = local(at, self.zone)
        return said.split()[1] if self.one_day and self.start <= at <= self.end else said

    def named(self, kind: str) -> list[str]:
        names = (named for each in self.recorded if not each.struck_by for named in names_in(each.message))
        return list(dict.fromkeys(name for _, its_kind, name in names if its_kind == kind))


def summary(incident: Incident, by: str) -> Iterator[Block]:
    plan, question, zone = incident.closing.plan, incident.question, incident.zone
    statuses, verdicts = Counter(row["status"] for row in incident.told), Counter(f.verdict for f in incident.findings)
    stood = local(incident.read.head(question.known).recorded, zone, whole=True)
    rows = {
        "Section": plan.section.name + (f", {plan.ends[0]} to {plan.ends[1]}" if plan.ends else ""),
        "Rulebooks": listed(plan.section.rulebooks),
        "Period": f"{local(incident.start, zone)} to {local(incident.end, zone)} ({zone.key})",
        "Messages": "; ".join(f"{status}: {count:,}" for status, count in statuses.items()) or "none",
        "Findings": "; ".join(f"{verdict}: {verdicts[verdict]:,}" for verdict in SEVERITY),
        "Trains named": listed(incident.named("train")),
        "People named": listed(incident.named("person")),
        "Record": f"As it stood at entry {question.known}, recorded {stood}",
        "Made": f"{local(question.ledger.clock(), zone, whole=True)}, by {by}",
    }
    yield Table((), (18, 82), [Row(row) for row in rows.items()])
    gravest = sorted(incident.findings, key=lambda finding: SEVERITY.index(finding.verdict))[:MOST_IN_SUMMARY]
    for finding in sorted(gravest, key=lambda finding: finding.order):
        lead = f"{incident.numbers[finding.id]}, {incident.clock(finding.message.at)}"
        yield Prose(f"{lead}, {finding.rule} {finding.verdict}. {finding.explanation}")
    if len(incident.findings) > len(gravest):
        yield Prose(f"Those are the gravest of {len(incident.findings):,} findings.")
    if not gravest:
        yield Prose("No finding stands in this period. The gaps in the record say what could not be checked.")


def timeline(incident: Incident) -> Iterator[Block]:
    rows = []
    for row in incident.told:
        said = " ".join(filter(None, (row["said"], row["remark"])))
        rows.append(
            Row(
                (incident.clock(row["at"]), name_of(row), said),
                "void" if row["status"] == "struck through" else "plain",
            )
        )
        for finding in row["findings"]:
            said = f"{finding['verdict'].upper()} {finding['rule']}: {finding['explanation']}"
            rows.append(Row(("", incident.numbers[finding["finding"]], said), _TONES[finding["verdict"]]))
    yield from _table(
        ("Time", "Message", "What is on record"), incident.shares, rows, "Nothing is on record in this period."
    )


def diagrams(incident: Incident, chosen: Iterable[int]) -> Iterator[Block]:
    told = {(row["id"], row["source"]): row for row in incident.told}
    # Each moment is a time, and the position after the last message of that time to take in.
    moments: dict[tuple[int, int], list[str]] = {}
    for finding in sorted(incident.findings, key=lambda finding: SEVERITY.index(finding.verdict)):
        if finding.verdict != "unproven" and (row := told.get(finding.message[1:])):
            place = (
                (finding.raised, row["position"] + 1) if finding.raised == row["at"] else (finding.raised - 1, NEVER)
            )
            said = moments.setdefault(place, [row["said"]] if finding.raised == row["at"] else [finding.explanation])
            said.append(f"{incident.numbers[finding.id]}: {finding.rule} {finding.verdict}.")
    for row in incident.told:
        if row["type"] in _TURNING_POINTS and row["status"] in ("reported", "accepted"):
            moments.setdefault((row["at"], row["position"] + 1), [row["said"]])
    shown = dict(list(moments.items())[:MOST_KEY_MOMENTS])
    shown |= {(at, NEVER): ["A moment that was asked for."] for at in chosen if (at, NEVER) not in shown}
    shown.setdefault((incident.start, NEVER), ["The start of the period."])
    shown.setdefault((incident.end, NEVER), ["The end of the period."])
    yield Figure("Key", key(WIDTH))
    yield Prose(
        "The diagrams are not to scale. A layout gives the order of tracks and of places, and not how they lie "
        "against each other. Down trains run from left to right.",
        "note",
    )
    if len(moments) > MOST_KEY_MOMENTS:
        yield Prose(f"The {MOST_KEY_MOMENTS} gravest of {len(moments):,} key moments are drawn.", "note")
    for (at, before), said in sorted(shown.items()):
        section = incident.read.section_at(incident.section, at, incident.question.known, before)
        yield Figure(f"{incident.clock(at)}. {' '.join(said)}", diagram(section, WIDTH))


def time_and_distance(incident: Incident) -> Iterator[Block]:
    marks = [(finding.message.at, incident.numbers[finding.id]) for finding in incident.findings]
    drawing = graph(trace_of(incident.question), marks, WIDTH)
    yield Figure(drawing.title, drawing)
    yield Prose(
        "Distance is not to scale. A train's line joins its reports; where it was between them is not known.", "note"
    )


def findings(incident: Incident) -> Iterator[Block]:
    if not incident.findings:
        yield Prose("No finding stands in this period.")
    for number, finding in enumerate(incident.findings):
        rule = finding.rule
        when = incident.clock(finding.message.at)
        yield Prose(f"{incident.numbers[finding.id]}. {rule} {finding.verdict} at {when}", "subheading")
        yield Prose(finding.explanation)
        about = f"{citation_of(rule)}: {summary_of(rule)} Finding {finding.id}, on message {finding.message.id}."
        if number >= MOST_EXPLAINED:
            yield Prose(f"{about} The explain command shows its conditions.", "note")
            continue
        explained = explain(incident.question, finding.id)["rules"]
        yield Prose(f"{about} {explained[0]['basis']}", "note")
        rows = [_condition(condition) for each in explained for condition in each["conditions"]]
        yield Table(("Condition", "How things stood", "Last set by"), (11, 47, 42), rows)
    gone = [Row((row["time"], row["rule"], row["explanation"]), "void") for row in withdrawn_rows(incident.question)]
    if gone:
        yield Prose("Findings withdrawn or changed by a later entry", "subheading")
        yield Table(("Time", "Rule", "What it said"), (24, 10, 66), gone)


def _condition(condition: Data) -> Row:
    sources = [f"{name_of(by)} ({by['origin'] or 'entry ' + str(by['position'])})" for by in condition["set_by"]]
    cells = ({True: "held", False: "FAILED", None: "UNKNOWN"}[condition["held"]], condition["text"], "\n".join(sources))
    return Row(cells, "plain" if condition["held"] else "doubt" if condition["held"] is None else "alarm")


def forms(incident: Incident) -> Iterator[Block]:
    rows = []
    for row in incident.told:
        if row["type"].startswith(_PAPER) or TYPES[row["type"]] in SIGNING:
            signed = incident.events[row["position"]].get("signed")
            said = row["said"] + (f"\nSHA-256 of the content signed: {signed}" if signed else "")
            rows.append(Row((incident.clock(row["at"]), name_of(row), said)))
    headings = ("Time", "Message", "What is on record")
    yield from _table(headings, incident.shares, rows, "No form or authority is on record in this period.")
    held = [fact for fact in facts(incident.closing) if fact.kind in ("form", "authority")]
    if held:
        yield Prose("As they stood at the end of the period", "subheading")
        rows = [Row((f"{fact.kind.capitalize()} {fact.name}", fact.state, fact.detail)) for fact in held]
        yield Table(("Form or authority", "State", "Detail"), (40, 20, 40), rows)


def gaps(incident: Incident) -> Iterator[Block]:
    question, zone, rows = incident.question, incident.zone, []
    if DAWN < question.start < incident.start:
        rows.append(("Before the record", f"Nothing is on record before {local(incident.start, zone)}."))
    if incident.end < question.end < NEVER:
        rows.append(("After the record", f"Nothing is on record after {local(incident.end, zone)}."))
    for gap in gap_rows(question):
        rows.append(("Telemetry", f"{gap['gap']}{', from ' + gap['lost'] if gap['lost'] else ''}."))
    for when, at in (("start", incident.start), ("end", incident.end)):
        known = facts(incident.read.section_at(incident.section, at, question.known))
        if unknown := [fact.name for fact in known if fact.state == UNKNOWN and fact.kind != "duty"]:
            rows.append((f"Unknown at the {when}", f"{listed(unknown)}."))
    for row in incident.told:
        if row["remark"]:
            what = "Corrected" if row["status"] == "struck through" else "Entered late"
            rows.append((what, f"{incident.clock(row['at'])}, {name_of(row)}: {row['said']} {row['remark']}"))
    checks = Counter[str]()
    for row in check_rows(question):
        checks[row["rule"]] += row["checked"] + row["refused"]
    if idle := [rule for rule, count in checks.items() if not count]:
        rows.append(("Rules not put to the test", f"Nothing in the period called on {listed(idle)}."))
    yield Prose("These are the gaps that the record itself shows. What nobody reported leaves no trace.", "note")
    yield from _table((), (22, 78), [Row(row) for row in rows], "No gap is known.")


def _table(headings: tuple[str, ...], shares: tuple[int, ...], rows: list[Row], empty: str) -> Iterator[Block]:
    yield Table(headings, shares, rows) if rows else Prose(empty)
