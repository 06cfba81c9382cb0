"""The investigator's tools, on every acceptance case."""

import runpy
from pathlib import Path

import pytest

from adapters.documents.export import Export
from adapters.documents.incident import report_of
from adapters.documents.report_html import report_html
from adapters.importers.formats.layout import read_layout
from adapters.ledger.ledger import Ledger
from safeworking.investigating.explaining import explain
from safeworking.investigating.whatif import Supposition, what_if
from tests.support.ledgers import record, standing

ACCEPTANCE = Path(__file__).parents[3] / "shared" / "acceptance"
RUN = runpy.run_path(str(ACCEPTANCE / "run.py"))
CASES = [case for path in sorted((ACCEPTANCE / "cases").glob("*.cases")) for case in RUN["read_cases"](path)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.title)
def test_every_finding_is_explained_reported_and_found_again(case, tmp_path):
    requests = CASES.index(case) % 2 == 1  # each case one way only, to keep this quick
    with Ledger.create(str(tmp_path / "ledger.db"), read_layout(str(case.layout))) as ledger:
        record(ledger, RUN["build"](case, requests)[0])
        export, found = Export(ledger, "check", {}, "check"), standing(ledger)
        page = report_html(report_of(export, None, ())).decode()
        for finding in found:
            rule = explain(export.question, finding.id)["rules"][0]
            assert "As recorded" not in rule["basis"]
            assert all(
                each["text"] in finding.explanation or each["held"] or "proceed" in each["text"]
                for each in rule["conditions"]
            )
            assert not all(each["held"] for each in rule["conditions"])
            assert f"{finding.rule} {finding.verdict}" in page
        answer = what_if(export.question, Supposition(shifts_s={"": 0}))
        assert (answer["differences"], answer["same"]) == ([], len({(each.message, each.rule) for each in found}))
