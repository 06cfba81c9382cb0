import io

import pytest

from adapters.output import text
from adapters.output.columns import FINDING_COLUMNS

FINDING = {
    "time": "2026-04-05T02:30:00+11:00",
    "verdict": "discrepancy",
    "rule": "VIC-23",
    "section": "wallerawang-tarana",
    "message": "r80077c36c8c2eea5b2a3",
    "clause": "ARTC Section 14 6, 7(b), 14(b), 14(c)",
    "explanation": "Train 8304 arrived at ALDER complete: nothing shows that 8304 ran at reduced speed.",
}
AN_HOUR_ON = FINDING | {"time": "2026-04-05T02:30:00+10:00"}


def table(rows, width):
    text.write_table(rows, FINDING_COLUMNS, out := io.StringIO(), width)
    return out.getvalue()


@pytest.mark.parametrize("width", [40, 80, 100, 132, 200])
def test_a_table_fits_the_terminal_and_loses_nothing(width):
    shown = table([FINDING], width)
    assert max(map(len, shown.splitlines())) <= width
    assert "TIME (+11:00)" in shown and "2026-04-05 02:30:00" in shown
    assert all(FINDING[column] in " ".join(shown.split()) for column in FINDING_COLUMNS[1:])


@pytest.mark.parametrize("sampled", [1, 2])
def test_the_hour_that_comes_twice_keeps_its_offset(sampled, monkeypatch):
    monkeypatch.setattr(text, "SAMPLE_ROWS", sampled)
    shown = table([FINDING, AN_HOUR_ON], 80)
    assert AN_HOUR_ON["time"] in shown and "+11:00" in shown


def test_a_pipe_gets_each_row_whole_on_one_line():
    assert all(value in table([FINDING], None).splitlines()[1] for value in FINDING.values())
