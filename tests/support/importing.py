"""Writes small files, and reads them as `audit` and `ingest` do."""

import json
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.importers.pipeline.intake import Intake
from domain.errors import BadInput
from domain.messages.codec import as_data
from domain.railway import Railways
from safeworking.reading import Reading
from tests.support import script

IMPORTS = Path(__file__).parents[2] / "examples" / "imports"
STATION = """
network = "Station"
timezone = "Europe/London"
[[sections]]
id = "station"
rulebooks = ["RVD"]
[[sections.lines]]
id = "all"
tracks = ["TAA", "TAB", "TAC", "TAD"]
signals = [{ id = "SZZ101", kind = "automatic", block = ["TAA"] }, { id = "SZZ103", kind = "automatic" }]
"""


@cache
def railways(layout):
    return Railways(script.layout(layout))


def layout_file(name):
    return script.LAYOUTS / f"{name}.toml"


def write(content, name="in.txt"):
    """A file in the working directory, which the importers' tests make a temporary one."""
    if isinstance(content, list):
        content = "".join(json.dumps(item) + "\n" for item in content)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def workbook(rows, name="in.xlsx", formats=None, **sheets):
    from openpyxl import Workbook

    book = Workbook()
    for sheet, its_rows in [(book.active, rows), *((book.create_sheet(t), r) for t, r in sheets.items())]:
        for row in its_rows:
            sheet.append(row)
    for cell, style in (formats or {}).items():
        book.active[cell].number_format = style
    book.save(name)
    return name


def taken(*files, layout="pilot-working", **reading):
    """The messages as plain data, and the account of each file."""
    with Intake(files, railways(layout), Reading(**reading)) as intake:
        return intake.run(lambda incoming: [as_data(item.placed.message) for item in incoming]), intake.accounts


def read(content, **reading):
    return taken(write(content), **reading)[0]


def refusal(*files, **reading):
    with pytest.raises(BadInput) as caught:
        taken(*files, **reading)
    return str(caught.value)


def run(*args, status=0, stdin=None):
    result = CliRunner().invoke(cli, [str(arg) for arg in args], input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rows(*args, status=0):
    return [json.loads(line) for line in run(*args, "--format", "jsonl", status=status).stdout.splitlines()]
