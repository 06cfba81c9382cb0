import json
import tomllib
from pathlib import Path

import jsonschema
import pytest

from adapters.importers.drafts.schemas import schema_text
from adapters.importers.formats.layout import read_layout
from domain.errors import BadInput
from tests.support import script
from tests.support.importing import IMPORTS, layout_file, rows, run, write

SINGLE = layout_file("single-line").read_text(encoding="utf-8")
SCHEMAS = Path(__file__).parents[3] / "docs" / "schemas"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('["T6", "T5"]', '["T6", "T55"]', "signals[3].block: there is no track 'T55'. Did you mean 'T5'?"),
        ('["T6", "T5"]', '["T1", "T2"]', "signals[3].block: signal TA32 lets up trains in, but its block lies at the"),
        ('id = "A184"', 'id = "A181"', "signals[4]: 'A181' is the id of a signal already"),
        ('id = "HPS-TA"', 'id = "T2"', "staffs[1]: 'T2' is the id of a track already"),
        ("plate =", "plat =", "staffs[1].plat: there is no field 'plat'. Did you mean 'plate'?"),
        ('"Australia/Sydney"', '"Australia/Sidney"', "timezone: there is no time zone"),
        ('"181.3", kind = "automatic"', '"181.3", kind = "auto"', "signals[2].kind: 'auto' is not allowed"),
        ("delayed_pick = false", "delayed_pick = No", "Write true or false"),
        ('id = "main"', "id = \u201cmain\u201d", "curly quotes"),
        ('id = "main"', 'id = "ma\0in"', "NUL"),
    ],
)
def test_a_fault_in_a_layout_names_its_file_line_and_field(old, new, said):
    line = SINGLE[: SINGLE.index(old)].count("\n") + 1
    with pytest.raises(BadInput) as caught:
        read_layout(write(SINGLE.replace(old, new), "bad.toml"))
    assert str(caught.value).startswith(f"bad.toml, line {line}")
    assert said in str(caught.value)


def test_points_spelt_two_ways_are_not_taken_for_two_sets():
    with pytest.raises(BadInput, match="'wg21' and 'WG21' differ only in letter case"):
        read_layout(write(SINGLE.replace('WG21 = "reverse"', 'wg21 = "reverse"')))


def test_a_fault_in_a_later_table_is_placed_there():
    text = layout_file("pilot-working").read_text(encoding="utf-8").replace('block = ["U3"]', 'block = ["U9"]')
    with pytest.raises(BadInput, match=f"line {text.count(chr(10))}, field sections.0..lines.1..signals.0..block"):
        read_layout(write(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_a_layout_reads_the_same_however_it_is_saved(encoding, end):
    clean = SINGLE.replace("Western", "Caf\xe9")
    typed = clean.replace("kind =", "Kind =").replace('"entry"', '" Entry"').replace('"SLS"', '"sls"')
    typed = typed.replace("Australia/Sydney", "australia/SYDNEY")
    assert read_layout(write(typed.replace("\n", end).encode(encoding))) == script.layout(clean)


@pytest.mark.parametrize("text", ["a = " + "[" * 50_000, "a" + ".a" * 50_000 + " = 1"], ids=["arrays", "keys"])
def test_absurd_nesting_in_a_layout_is_refused(text):
    with pytest.raises(BadInput, match="nests too deeply"):
        read_layout(write(text))


def test_layout_check_tells_a_design_fault_from_a_contradiction():
    assert "no design fault" in run("layout", "check", layout_file("single-line")).output
    faulty = write(SINGLE.replace('signal = "WG15"', 'signal = "A181"'))
    assert [row["rule"] for row in rows("layout", "check", faulty, status=1)] == ["SLS-12"]
    assert (
        "line 23" in run("layout", "check", write(SINGLE.replace('signal = "WG15"', 'signal = "X"')), status=2).stderr
    )


def test_a_drafted_layout_has_the_blocks_that_all_routes_share():
    routes = (IMPORTS / "routes.csv").read_text(encoding="utf-8") + "RZZ101B(M),101,107,\"['TAA', 'TZZ', 'TAD']\"\n"
    said = run("layout", "draft", IMPORTS / "bits.sop", "--routes", write(routes), "-o", "draft.toml").output
    (line,) = read_layout("draft.toml").sections[0].lines
    assert {signal.id: signal.block for signal in line.signals} == {"SZZ101": ("TAA",), "SZZ103": ("TAC",)}
    assert "have no bit, and are left out: TZZ" in said
    assert "exists already" in run("layout", "draft", IMPORTS / "bits.sop", "-o", "draft.toml", status=2).stderr


def test_a_draft_with_no_routes_says_that_it_has_no_blocks():
    assert "No block is known for 2 signals" in run("layout", "draft", IMPORTS / "bits.sop").stdout


@pytest.mark.parametrize("name", ["layout", "message", "mapping"])
def test_the_published_schemas_are_current(name):
    published = (SCHEMAS / f"{name}.schema.json").read_text(encoding="utf-8")
    assert json.loads(published) == json.loads(run("schema", name).stdout), f"run `safeworking schema {name}`"


def test_the_schemas_accept_the_examples_and_refuse_mistakes():
    layout, message, mapping = (
        jsonschema.Draft202012Validator(json.loads(schema_text(name))) for name in ("layout", "message", "mapping")
    )
    for path in script.LAYOUTS.glob("*.toml"):
        layout.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    mapping.validate(tomllib.loads((IMPORTS / "logger.toml").read_text(encoding="utf-8")))
    good = {"id": "1", "type": "signal.cleared", "time": "2026-03-02T06:15:20", "signal": "WG15"}
    message.validate(good)
    assert not any(message.is_valid(good | wrong) for wrong in ({"type": "x"}, {"track": "T1"}, {"time": "6 am"}))
    assert not layout.is_valid(tomllib.loads(SINGLE.replace("plate =", "plat =")))
