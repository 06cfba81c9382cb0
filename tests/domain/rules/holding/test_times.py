"""Times that are written to the minute, and equipment that reports a little out of order."""

import pytest

from tests.support.branch_line import (
    AGAINST,
    DOWN,
    LINE,
    ON_DUTY,
    PAPER,
    TO_T3,
    UP,
    arrives,
    tracks,
)
from tests.support.lines import SINGLE
from tests.support.marked import check
from tests.support.script import findings

MINUTE = "precision=minute"


def at(*steps):
    """Steps that each give their time, in seconds after 06:00."""
    timed = sorted(steps, key=lambda step: step[0])
    gaps = (now - before for (now, _), before in zip(timed, [0, *(time for time, _ in timed)], strict=False))
    return "normal\n" + "\n".join(f"+{gap:f} {step}" for gap, (_, step) in zip(gaps, timed, strict=True))


def run(start):
    onward = "+2 -1 +3 -2 +4 -3 +5 -4 -5"
    moves = [(start + 20 * n, tracks(move)[4:]) for n, move in enumerate(onward.split(), 1)]
    return [
        (start - 20, "signal.cleared signal=A1"),
        (start, tracks("+1")[4:]),
        (start + 1, "signal.replaced signal=A1"),
        *moves,
    ]


@pytest.mark.parametrize("start", [60, 85, 100, 119.9])
def test_a_register_kept_to_the_minute_fits_a_run_anywhere_in_it(start):
    check(
        LINE,
        at(*run(start), (60, f"{DOWN}1 {MINUTE}"), (240, f"{arrives(1)} {MINUTE}"), (400, "heartbeat")),
        requested=False,
    )


def test_but_not_one_outside_it_and_seconds_are_exact():
    check(LINE, at(*run(142), (60, f"{DOWN}1 {MINUTE} => RVD-4")), requested=False)
    check(LINE, at(*run(100), (60, f"{DOWN}1 => RVD-4")), requested=False)
    check(
        LINE,
        at(*run(126), (120, f"{DOWN}1 {MINUTE}"), (240, f"{arrives(1)} {MINUTE} => XCK-1~"), (400, "heartbeat")),
        requested=False,
    )


def test_rows_of_one_minute_may_be_in_any_order():
    steps = [(60, f"{UP}2 {MINUTE}"), (60, f"{AGAINST} {MINUTE}"), (60, f"{arrives(1)} {MINUTE}")]
    check(LINE, at((5, "passing.authorised signal=A1 train=1"), (10, f"{DOWN}1"), *steps), requested=False)


def test_an_entry_that_is_lawful_early_in_its_minute_is_put_later_if_another_report_needs_that():
    steps = [(70, "signal.cleared signal=A1"), (90, "signal.replaced signal=A1"), (60, f"{AGAINST} {MINUTE}")]
    check(LINE, at(*steps, (200, "heartbeat")), requested=False)


def test_one_reading_must_make_them_all_lawful_together():
    signal = [(30, "signal.cleared signal=B2"), (70, "signal.replaced signal=B2")]
    work = [(10, "work.started work=W1 line=main officer=po protection=flags"), (100, "work.ended work=W1")]
    found = findings(LINE, at(*signal, *work, (60, f"{UP}2 {MINUTE}"), (200, "heartbeat")))
    assert [f.verdict for f in found if f.message.at % 60_000_000 == 0] == ["breach"]


def test_no_reading_parts_two_trains_that_meet():
    check(PAPER, at((60, f"{DOWN}1 {MINUTE}"), (60, f"{UP}2 {MINUTE} => SEP-1"), (600, arrives(1))), requested=False)


@pytest.mark.parametrize(("asked", "refused"), [(60, True), (119, True), (120, False)])
def test_a_request_gets_no_benefit_of_the_doubt(asked, refused):
    found = findings(PAPER, at((5, f"{DOWN}1"), (60, f"{arrives(1)} {MINUTE}"), (asked, f"?{UP}2")))
    assert [(f.rule, "written only to the minute" in f.explanation) for f in found] == [("SEP-1", True)] * refused


@pytest.mark.parametrize(("asked", "refused"), [(134, True), (135, False)])
def test_a_request_measures_a_wait_from_the_end_of_the_minute(asked, refused):
    control = "control.detected control=WG-BC normal="
    found = findings(
        SINGLE, at((5, f"{control}false"), (60, f"{control}true {MINUTE}"), (asked, "?signal.cleared signal=WG15"))
    )
    assert [f.rule for f in found] == ["SLS-9"] * refused


SWAPPED = "normal\nsignal.cleared signal=B2\nsignal.cleared signal=A1{}\n+{} signal.replaced signal=B2\nheartbeat"


def test_equipment_may_be_out_of_order_by_the_skew():
    check(LINE, SWAPPED.format("", 1), requested=False)
    check(LINE, SWAPPED.format(" => SLS-1", 1.001), requested=False)
    check(LINE.model_copy(update={"skew_s": 3}), SWAPPED.format("", 3), requested=False)
    check(LINE.model_copy(update={"skew_s": 0}), SWAPPED.format(" => SLS-1", 0), requested=False)


def test_a_request_is_not_saved_by_what_comes_after_it():
    found = findings(LINE, SWAPPED.format("", 0.5).replace("signal.cleared signal=A1", "?signal.cleared signal=A1"))
    assert [(f.rule, f.verdict) for f in found] == [("SLS-1", "refused")]


def test_a_signal_may_be_logged_as_clearing_just_after_its_train():
    late = f"normal\n{tracks('+1')}{{}}\n+0.5 signal.cleared signal=A1{{}}\n+{{}} signal.replaced signal=A1\nheartbeat"
    check(LINE, late.format("", "", 1), requested=False)


def test_a_fault_that_no_order_mends_stays_on_the_message_as_written():
    check(LINE, f"normal\n{tracks('+2')}\n+0.5 signal.cleared signal=A1 => RVD-1\nheartbeat")


def test_skew_alters_no_interval():
    control = "control.detected control=WG-BC normal="
    check(SINGLE, f"normal\n{control}false\n{control}true\n+14.5 signal.cleared signal=WG15 => SLS-9\nheartbeat")


def test_reports_of_one_track_keep_their_order():
    check(LINE, f"{TO_T3}\n{tracks('-3 +3/0.2')} => XCK-7~\n+0.2 {AGAINST} => SLS-11")


@pytest.mark.parametrize(
    ("act", "rule"),
    [
        ("train.let_out line=main train=2 towards=ASH by=sig", "SEP-1"),
        ("work.started work=W line=main officer=po protection=lookout", "XCK-3"),
    ],
)
@pytest.mark.parametrize(("short_of", "bob"), [(1, "-5 +5"), (2, "-5 -4 +4 +5")])
def test_a_report_to_the_minute_cannot_hide_in_a_bob_of_the_last_tracks(act, rule, short_of, bob):
    bobs = [(320 + n, tracks(move)[4:]) for n, move in enumerate(bob.split())]
    found = findings(LINE, at((1, ON_DUTY), *run(60)[:-short_of], (300, f"{act} {MINUTE}"), *bobs))
    assert [each.rule for each in found if each.rule in ("SEP-1", "XCK-3")] == [rule]
