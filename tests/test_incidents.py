"""What `safeworking audit` finds in each re-enactment: all of it, and nothing else."""

import json

import pytest

from adapters.resources import examples
from tests.support.importing import rows

CONTROLLER, PILOT, BRANCH = "layouts/controller-working", "layouts/pilot-working", "incidents/branch-line"
FOUND = {
    "tarana-2009": (
        CONTROLLER,
        [("refused", "ARC-8", "authority M1 for train 2201"), ("breach", "ARC-8", "ELM is neither an end")],
    ),
    "sandgate-2004": (PILOT, [("breach", "VIC-9", "R1 entered up-main at ALDER: facing points A7 are not secured")]),
    "manildra-2010": (
        CONTROLLER,
        [
            ("breach", "ARC-16", "has not been reported complete"),
            ("discrepancy", "XCK-1", "track U2 has been occupied"),
            ("breach", "ARC-8", "was incomplete at FERN"),
        ],
    ),
    "bomen-2010": (BRANCH, [("breach", "RVD-4", "holds no authority")]),
    "wyee-2014": (PILOT, [("discrepancy", "XCK-3", "9143 entered down-main from ALDER at 09:09:00 and has not left")]),
    "oonoomurra-2018": (
        BRANCH,
        [
            ("discrepancy", "XCK-1", "no other train accounts for G2"),
            ("breach", "SLS-11", "a down train on G2"),
            ("breach", "SEP-1", "a down train on G2"),
        ],
    ),
    "abermule-1921": (
        BRANCH,
        [("breach", "SLS-11", "are not out and joined"), ("breach", "SEP-1", "train 3302 entered")],
    ),
}


@pytest.mark.parametrize("path", sorted((examples() / "incidents").glob("*.jsonl")), ids=lambda path: path.stem)
def test_a_re_enactment_says_that_it_is_one_and_shows_its_pattern(path):
    label = json.loads(path.read_text(encoding="utf-8").splitlines()[0])["text"]
    assert label.startswith("RE-ENACTMENT") and "made up" in label
    layout, expected = FOUND[path.stem]
    status = int(any(verdict != "discrepancy" for verdict, _, _ in expected))
    found = rows("audit", str(examples() / f"{layout}.toml"), str(path), status=status)
    assert [(row["verdict"], row["rule"]) for row in found] == [each[:2] for each in expected]
    assert all(said in row["explanation"] for row, (_, _, said) in zip(found, expected, strict=True))
