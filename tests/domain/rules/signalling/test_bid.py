"""BID-1 to BID-6, and the staff rules that BID brings with it."""

from tests.support.lines import BOTH_WAYS
from tests.support.marked import changed, check
from tests.support.script import layout

TO_D3 = """
    normal
    signal.cleared signal=WG501D
    track.occupied track=D1
    +1 signal.replaced signal=WG501D
    track.occupied track=D2
    track.cleared track=D1
    track.occupied track=D3
"""
TO_EXIT = f"""
    {TO_D3}
    track.cleared track=D2
    track.occupied track=D4
    track.cleared track=D3
"""
THIRD = (
    layout("""
network = "Three lines"
timezone = "Australia/Sydney"
[[sections]]
id = "third"
rulebooks = ["BID"]
ends = ["CORRIMAL", "WOLLONGONG"]
[[sections.lines]]
id = "relief"
normal_direction = "up"
signals = [{ id = "R1", kind = "entry", direction = "down" }, { id = "R2", kind = "entry", direction = "up" }]
""")
    .sections[0]
    .lines[0]
)
THREE_LINES = changed(BOTH_WAYS, lines=(*BOTH_WAYS.sections[0].lines, THIRD))


def test_bid_1_binds_entry_and_shunt_signals_on_one_line_only():
    steps = """
        normal
        signal.cleared signal=WG501D
        signal.cleared signal=468U
        signal.cleared signal=466D => BID-1
        signal.replaced signal=466D
        signal.cleared signal=WG470 => BID-1
    """
    check(BOTH_WAYS, steps)


def test_bid_1_an_unused_authority_at_the_far_end_counts():
    steps = """
        normal
        passing.authorised signal=WG501D train=1
        signal.cleared signal=466D => BID-1
    """
    check(BOTH_WAYS, steps)


def test_bid_2_the_opposing_automatic_signals_are_at_stop():
    steps = """
        normal
        signal.cleared signal=DA1
        signal.cleared signal=WG470 => BID-2
        signal.replaced signal=WG470
        signal.replaced signal=DA1
        +0 signal.cleared signal=WG470
    """
    check(BOTH_WAYS, steps)


def test_bid_3_one_key_out_bars_reverse_running_on_every_line():
    steps = """
        normal
        release.taken release=Y
        signal.cleared signal=466D => BID-3
        signal.cleared signal=R1 => BID-3
        passing.authorised signal=WG503U train=1 => BID-3
    """
    check(THREE_LINES, steps)


def test_bid_3_normal_running_goes_on():
    steps = """
        normal
        release.taken release=Y
        signal.cleared signal=WG501D
        passing.authorised signal=468U train=1
        heartbeat
    """
    check(BOTH_WAYS, steps)


def test_bid_3_a_key_taken_under_a_reverse_signal_breaks_it():
    steps = """
        normal
        signal.cleared signal=466D
        ! release.taken release=Y => BID-6 BID-3
        release.restored release=Z
        ! release.taken release=Y
    """
    check(BOTH_WAYS, steps)


def test_bid_4_the_train_ahead_is_past_the_overlap():
    steps = f"""
        {TO_D3}
        signal.cleared signal=WG501D => BID-4
        signal.replaced signal=WG501D
        track.cleared track=D2
        +0 signal.cleared signal=WG501D
        heartbeat
    """
    check(changed(BOTH_WAYS, rulebooks=("BID",)), steps)


def test_bid_4_with_no_tracks_the_record_cannot_tell():
    steps = """
        normal
        passing.authorised signal=R2 train=1
        train.entered line=relief location=WOLLONGONG train=1
        signal.cleared signal=R2 => BID-4?
    """
    check(THREE_LINES, steps)


def test_bid_5_the_line_is_clear_of_opposing_trains():
    steps = f"""
        {TO_EXIT}
        signal.cleared signal=WG470 => BID-5
        signal.replaced signal=WG470
        track.cleared track=D4
        ! +0 signal.cleared signal=466D
    """
    check(BOTH_WAYS, steps)


def test_bid_5_a_recorded_train_counts_until_it_has_arrived_complete():
    steps = """
        normal
        passing.authorised signal=WG501D train=1
        train.entered line=down-main location=CORRIMAL train=1
        signal.cleared signal=466D => BID-5
        signal.replaced signal=466D
        train.arrived location=WOLLONGONG train=1 complete=true
        signal.cleared signal=466D
    """
    check(BOTH_WAYS, steps)


def test_bid_5_an_unexplained_occupation_breaks_it_under_a_cleared_signal():
    steps = """
        normal
        signal.cleared signal=WG501D
        track.occupied track=D3 => BID-5!
        heartbeat
    """
    check(BOTH_WAYS, steps)


def test_bid_5_only_a_shunt_signal_may_clear_towards_a_train_at_a_stand():
    steps = f"""
        {TO_EXIT}
        train.stopped signal=WG479
        signal.cleared signal=WG470
        signal.replaced signal=WG470
        signal.cleared signal=466D => BID-5 RVD-1
    """
    check(BOTH_WAYS, steps)


def test_bid_5_the_train_at_a_stand_may_be_a_recorded_one():
    steps = """
        normal
        passing.authorised signal=WG501D train=1
        train.entered line=down-main location=CORRIMAL train=1
        train.stopped signal=WG479
        signal.cleared signal=WG470
        heartbeat
    """
    check(BOTH_WAYS, steps)


def test_bid_5_the_proof_of_a_stand_ends_when_the_exit_signal_clears():
    steps = f"""
        {TO_EXIT}
        train.stopped signal=WG479
        signal.cleared signal=WG470
        signal.cleared signal=WG479 => BID-5!
        heartbeat
    """
    check(BOTH_WAYS, steps)


def test_bid_5_one_train_s_stand_does_not_serve_the_next():
    steps = f"""
        {TO_EXIT}
        train.stopped signal=WG479
        track.cleared track=D4
        {TO_EXIT}
        signal.cleared signal=WG470 => BID-5
    """
    check(BOTH_WAYS, steps)


def test_bid_5_nor_a_train_behind_it():
    steps = f"""
        {TO_EXIT}
        train.stopped signal=WG479
        passing.authorised signal=WG501D train=2
        track.occupied track=D1
        signal.cleared signal=WG470 => BID-5
    """
    check(BOTH_WAYS, steps)


def test_bid_6_a_key_comes_out_behind_a_normal_train():
    steps = f"""
        {TO_D3}
        passing.authorised signal=468U train=2
        release.taken release=X
    """
    check(BOTH_WAYS, steps)


def test_bid_6_not_with_a_reverse_authority_or_train_on_any_line():
    steps = """
        normal
        passing.authorised signal=R1 train=1
        release.taken release=X => BID-6
        train.entered line=relief location=CORRIMAL train=1
        release.taken release=Y => BID-6
        train.arrived location=WOLLONGONG train=1 complete=true
        release.taken release=Z
    """
    check(THREE_LINES, steps)


def test_bid_6_not_unless_the_lines_are_proved_clear_of_reverse_trains():
    steps = """
        normal
        track.occupied track=U2
        release.taken release=X => BID-6
        feed.lost
        release.taken release=Y => BID-6?
    """
    check(BOTH_WAYS, steps)


def test_sls_4_a_half_staff_out_stops_its_own_line_only():
    steps = """
        normal
        staff.removed staff=HPS-WD
        signal.cleared signal=468U
        signal.cleared signal=WG501D => SLS-4
    """
    check(BOTH_WAYS, steps)


def test_sls_10_the_halves_of_two_lines_make_no_staff():
    steps = """
        normal
        staff.removed staff=HPS-CD
        staff.removed staff=HPS-WU
        staff.joined staffs=[HPS-CD,HPS-WU] => SLS-10
        passing.authorised signal=WG501D train=1 => SLS-11
    """
    check(BOTH_WAYS, steps)


def test_bid_and_sls_may_apply_together():
    steps = f"""
        {TO_D3}
        track.cleared track=D2
        signal.cleared signal=WG501D
        signal.cleared signal=466D => SLS-1 BID-1 BID-5 RVD-1
    """
    check(changed(BOTH_WAYS, rulebooks=("RVD", "SLS", "BID")), steps)
