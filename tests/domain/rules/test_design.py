"""SLS-12, BID-7 and BID-8."""

import json

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from domain.design import design_faults
from domain.plates import plates
from domain.railway import Railway
from tests.support.lines import BOTH_WAYS, SINGLE
from tests.support.script import LAYOUTS, layout

KILBRIDE = """
network = "North Coast"
timezone = "Australia/Sydney"
[[sections]]
id = "kilbride-wallarobba"
rulebooks = ["SLS"]
ends = ["Kilbride", "Wallarobba"]
[[sections.lines]]
id = "main"
staffs = [
  { id = "K", location = "Kilbride", signal = "K11", plate = "05/11M.11L" },
  { id = "W", location = "Wallarobba", signal = "06/12", plate = "06/12M.12L" },
]
signals = [
  { id = "K11", label = "05/11", kind = "entry", direction = "down" },
  { id = "06/12", kind = "entry", direction = "up" },
]
"""


def edited(name, old, new):
    text = (LAYOUTS / f"{name}.toml").read_text(encoding="utf-8")
    assert old in text
    return text.replace(old, new)


@pytest.mark.parametrize("sound", [SINGLE, BOTH_WAYS, layout(KILBRIDE)])
def test_a_sound_layout_has_no_design_fault(sound):
    assert design_faults(Railway(sound)) == []


@pytest.mark.parametrize(
    ("rule", "name", "old", "new", "says"),
    [
        ("SLS-12", "single-line", 'signal = "WG15"', 'signal = "TA32"', "not an entry signal onto main at WALLERAWANG"),
        ("BID-7", "bi-directional", ', paired = "UA1"', "", "DR1 is not `paired`"),
        ("BID-7", "bi-directional", 'paired = "UA1"', 'paired = "DA1"', "on the same line"),
        ("BID-7", "bi-directional", 'paired = "UA1"', 'paired = "UR1"', "a reverse signal too"),
        ("BID-7", "bi-directional", 'paired = "UA1"', 'paired = "468U"', "not an automatic signal"),
        ("BID-7", "bi-directional", '"Y", "Z"', '"Y", "Z", "W"', "4 maintenance releases"),
        ("BID-8", "bi-directional", 'signal = "WG501D"', 'signal = "WG503U"', "onto down-main at CORRIMAL"),
    ],
)
def test_a_design_fault_names_its_rule(rule, name, old, new, says):
    (fault,) = design_faults(Railway(layout(edited(name, old, new))))
    assert fault.rule == rule
    assert says in fault.text


def test_sls_12_the_examples_come_out_as_printed():
    made = [*plates(SINGLE), *plates(layout(KILBRIDE))]
    assert [plate.inscription for plate in made] == [
        "WALLERAWANG WG15 (to TARANA)",
        "TARANA TA32 (to WALLERAWANG)",
        "KILBRIDE 05/11 (to WALLAROBBA)",
        "WALLAROBBA 06/12 (to KILBRIDE)",
    ]
    assert made[0].plate == "HALF PILOT STAFF WALLERAWANG WG15 to TARANA TA32"
    assert made[2].plate == "HALF PILOT STAFF KILBRIDE 05/11M.11L to WALLAROBBA 06/12M.12L"
    assert {plate.colour for plate in made} == {None}


def test_bid_8_the_examples_come_out_as_printed():
    result = CliRunner().invoke(cli, ["plates", str(LAYOUTS / "bi-directional.toml"), "--format", "jsonl"])
    made = [json.loads(line) for line in result.stdout.splitlines()]
    assert [(plate["inscription"], plate["colour"]) for plate in made] == [
        ("CORRIMAL WG501D DOWN MAIN (To WOLLONGONG)", "yellow"),
        ("WOLLONGONG 466D DOWN MAIN (To CORRIMAL)", "yellow"),
        ("CORRIMAL WG503U UP MAIN (To WOLLONGONG)", "blue"),
        ("WOLLONGONG 468U UP MAIN (To CORRIMAL)", "blue"),
    ]
    assert [plate["plate"] for plate in made[:2]] == [
        "HALF PILOT STAFF CORRIMAL WG501D/503U DOWN MAIN (To WOLLONGONG WG 466D/468U)",
        "HALF PILOT STAFF WOLLONGONG WG 466D/468U DOWN MAIN (To CORRIMAL WG501D/503U)",
    ]


def test_no_plate_is_printed_for_a_staff_at_the_wrong_signal(tmp_path):
    path = tmp_path / "layout.toml"
    path.write_text(edited("single-line", 'signal = "WG15"', 'signal = "A181"'))
    result = CliRunner().invoke(cli, ["plates", str(path)])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "SLS-12" in result.stderr
