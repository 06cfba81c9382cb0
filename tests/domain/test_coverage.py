"""An audit says which rules it had no means to check."""

from domain.coverage import unchecked
from tests.support.lines import SINGLE, STATION
from tests.support.script import judged, layout, messages


def gaps(railway, steps):
    network = judged(railway, messages(railway, steps))
    return dict(unchecked(network.sections.values(), network.refused))


def test_a_gap_is_put_down_to_the_layout_or_to_the_record():
    assert gaps(STATION, "normal\nsignal.cleared signal=S1")["RVD-3"] == "the layout lists no signals with points"
    assert "signal.cleared" in gaps(SINGLE, "normal")["RVD-3"]


def test_rules_that_were_checked_or_are_not_in_force_are_no_gap():
    found = gaps(SINGLE, "normal\nsignal.cleared signal=WG15\n?box.switched_out location=TARANA")
    assert found.keys().isdisjoint(["RVD-1", "RVD-9", "SLS-3", "SLS-9", "SLS-12", "BID-1"])
    assert found["XCK-5"] == "it is judged in the live service only"


def test_a_first_sighting_over_unknown_tracks_is_counted():
    found = gaps(STATION, "signal.cleared signal=S1 first=true\ntrack.cleared track=P2\nsignal.cleared signal=S2")
    assert found["RVD-1"] == "the record could not decide 1 of 2 checks"


def test_a_finding_that_waited_out_its_reaction_time_is_counted_as_a_failed_check():
    script = "normal\nsignal.cleared signal=WG15\ntrack.occupied track=T1\n+6 heartbeat"
    network = judged(SINGLE, messages(SINGLE, script))
    assert [finding.rule for finding in network.findings()] == ["RVD-1"]
    state = network.sections["wallerawang-tarana"].state
    assert (state.checked["RVD-1"], state.failed["RVD-1"]) == (2, 1)


def test_messages_that_only_another_rulebook_reads_are_counted():
    steps = "rear.advised location=TARANA\nrear.advised location=WALLERAWANG\nsign.removed location=TARANA"
    found = gaps(SINGLE, steps)
    assert found["VIC"] == "wallerawang-tarana is not under this rulebook, so no rule read its 2 rear.advised"
    assert found["ARC"].endswith("1 sign.removed")
    assert "VIC" not in gaps(layout("pilot-working"), "rear.advised location=ALDER")
