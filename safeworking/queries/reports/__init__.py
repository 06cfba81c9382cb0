"""The ready-made reports."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from domain.errors import BadInput, unknown_name
from safeworking.queries.question import FILTERS, Question
from safeworking.queries.reports import passed_at_stop, record, verdicts, workings

_PLACE_AND_TIME = ("start", "end", "section")


class Report(NamedTuple):
    title: str
    make: Callable[[Question], Iterator[dict[str, Any]]]
    # What a table shows. The other formats carry every field.
    columns: str
    filters: tuple[str, ...] = _PLACE_AND_TIME

    def rows(self, question: Question) -> Iterator[dict[str, Any]]:
        return question.checked(self.make(question))


REPORTS = {
    "workings": Report(
        "Each single line working: its length, its trains, and the time from cancellation to the last acknowledgement",
        workings.working_rows,
        "section working rulebook instituted length trains to_acknowledge outstanding",
    ),
    "passed-at-stop": Report(
        "Every signal passed at stop, and its authority",
        passed_at_stop.passed_rows,
        "time section signal showed train authority",
        (*_PLACE_AND_TIME, "train"),
    ),
    "refusals": Report(
        "Refused requests, and what followed",
        verdicts.refusal_rows,
        "time message rules request followed",
        tuple(name for name in FILTERS if name != "verdict"),
    ),
    "by-month": Report(
        "Findings by rule, place and month",
        verdicts.monthly_rows,
        "month section rule breach refused discrepancy unproven total",
        FILTERS,
    ),
    "checks": Report(
        "How often each rule was checked, and held",
        verdicts.check_rows,
        "rule checked held failed refused unknown summary",
        (*_PLACE_AND_TIME, "rule"),
    ),
    "open": Report(
        "Forms and authorities still open", workings.open_rows, "section since holder open", ("end", "section")
    ),
    "late": Report(
        "Late and corrected entries",
        record.late_rows,
        "time message said remark",
        (*_PLACE_AND_TIME, "location", "train", "person", "equipment"),
    ),
    "signed": Report(
        "All that one person signed", record.signed_rows, "time position status said", (*_PLACE_AND_TIME, "person")
    ),
    "gaps": Report("Gaps in telemetry", record.gap_rows, "section lost resumed gap"),
}


def report_named(name: str, typed: Mapping[str, str | None]) -> Report:
    """Refuses a filter that the report would pass over: the answer would not be to the question asked."""
    if name not in REPORTS:
        raise BadInput(unknown_name("report", name, REPORTS))
    report = REPORTS[name]
    if unused := [key for key, text in typed.items() if text is not None and key not in report.filters]:
        spoken = {"start": "from", "end": "to"}
        takes = ", ".join(spoken.get(key, key) for key in report.filters)
        raise BadInput(f"the report {name} has no {spoken.get(unused[0], unused[0])} filter. It takes {takes}.")
    return report
