"""What is common to held conditions: the reaction time, first sightings, lost feeds and neighbours."""

from domain.messages.codec import parse
from domain.rules.held import held_conditions
from domain.times import SECOND
from tests.support.lines import JOINED, SINGLE, STATION
from tests.support.marked import check
from tests.support.script import judged, messages

TRAP = "control.detected control=TRAP1"


def test_a_signal_may_take_its_whole_reaction_time():
    steps = """
        normal
        signal.cleared signal=AIN
        track.occupied track=A1
        +10 signal.replaced signal=AIN
        heartbeat
    """
    check(JOINED, steps)


def test_but_no_longer():
    steps = """
        normal
        signal.cleared signal=AIN
        track.occupied track=A1 => RVD-1!
        +10.000001 signal.replaced signal=AIN
    """
    check(JOINED, steps)


def test_a_record_that_ends_within_the_reaction_time_raises_nothing():
    steps = f"""
        normal
        signal.cleared signal=WG15
        {TRAP} normal=false
        +5 heartbeat
    """
    check(SINGLE, steps)


def test_a_train_that_runs_on_under_a_signal_stuck_at_proceed_is_one_finding():
    steps = """
        normal
        signal.cleared signal=WG15
        track.occupied track=T1 => RVD-1!
        track.occupied track=T2
        ! signal.cleared signal=WG15 aspect=caution
        track.cleared track=T1
        track.occupied track=T3
        heartbeat
    """
    check(SINGLE, steps)


def test_a_fault_found_at_clearing_is_not_found_again_while_it_lasts():
    steps = f"""
        normal
        {TRAP} normal=false
        ! signal.cleared signal=WG15 => SLS-6
        {TRAP} normal=false
        {TRAP} normal=true
        {TRAP} normal=false => SLS-6!
        heartbeat
    """
    check(SINGLE, steps)


def test_a_request_is_judged_even_if_the_signal_is_at_proceed_already():
    steps = f"""
        normal
        signal.cleared signal=WG15
        {TRAP} normal=false
        +1 ?signal.cleared signal=WG15 => SLS-6
    """
    check(SINGLE, steps)


def test_what_was_unknown_at_clearing_may_be_reported_as_failed_later():
    steps = """
        ! signal.cleared signal=S1 => RVD-1?
        track.occupied track=P1 => RVD-1!
        heartbeat
    """
    check(STATION, steps)


def test_losing_the_feed_within_the_reaction_time_leaves_nothing_to_find():
    steps = f"""
        normal
        signal.cleared signal=WG15
        {TRAP} normal=false
        +4 feed.lost
        heartbeat
    """
    check(SINGLE, steps)


def test_a_first_sighting_raises_nothing_for_what_is_unknown():
    steps = """
        ! signal.cleared signal=WG15 first=true
        heartbeat
    """
    check(SINGLE, steps)


def test_a_first_sighting_has_its_reaction_time_for_what_has_failed():
    steps = """
        track.occupied track=P1 first=true
        track.occupied track=P2 first=true
        ! signal.cleared signal=S1 first=true
        ! +0 signal.cleared signal=S2 first=true => RVD-1
        +5 signal.replaced signal=S1
        heartbeat
    """
    check(STATION, steps)


def test_a_request_cannot_pass_as_a_first_sighting():
    steps = """
        ?signal.cleared signal=S1 first=true => RVD-1
    """
    check(STATION, steps)


def test_a_signal_is_held_by_a_track_in_the_next_section():
    steps = """
        normal
        signal.cleared signal=AOUT
        track.occupied track=B1 => RVD-1! RVD-4
        heartbeat
    """
    check(JOINED, steps)


def test_and_by_a_signal_there():
    steps = """
        normal
        signal.cleared signal=BIN
        ?signal.cleared signal=AOUT => RVD-2
    """
    check(JOINED, steps)


def test_a_lost_feed_takes_only_that_section_s_equipment():
    steps = """
        normal
        feed.lost section=b
        signal.cleared signal=AIN
        signal.cleared signal=AOUT => RVD-1? RVD-2?
    """
    check(JOINED, steps)


def test_a_section_keeps_what_it_reads_from_a_neighbour_when_its_own_feed_is_lost():
    steps = """
        normal
        feed.lost section=a
        signal.cleared signal=AOUT
    """
    check(JOINED, steps)


def test_a_finding_says_what_happened_what_failed_and_since_when():
    steps = """
        normal
        signal.cleared signal=WG15
        track.occupied track=T1 => RVD-1!
        heartbeat
    """
    (finding,) = check(SINGLE, steps)
    assert finding.explanation == (
        "T1 became occupied, and WG15 still showed proceed 5 s later: block track T1 has been occupied since 06:00:40."
    )
    assert [stamp.at for stamp in finding.evidence] == [finding.message.at - 20 * SECOND]


def test_explaining_a_signal_lists_the_conditions_that_hold_too():
    data = messages(SINGLE, f"normal\n{TRAP} normal=false\n?signal.cleared signal=WG15")
    network = judged(SINGLE, data[:-1])
    message, at, route = network.railways.place(parse(data[-1]))
    section = network.sections[route.stream]
    for conditions in (section.conditions(message, at), held_conditions(section, "WG15")):
        assert [rule for rule in conditions if rule != "SEP-1"] == [
            "RVD-1",
            "RVD-2",
            "RVD-3",
            *(f"SLS-{number}" for number in range(1, 10)),
        ]
        assert [rule for rule, each in conditions.items() if not all(c.held for c in each)] == ["SLS-6"]
        assert all(condition.text for each in conditions.values() for condition in each)


def test_an_aspect_is_kept_only_while_it_is_known_to_show():
    def aspects(then):
        steps = f"signal.cleared signal=S1 aspect=caution\n{then}"
        return judged(STATION, messages(STATION, steps)).sections["yard"].state.signalling.aspects

    assert aspects("signal.cleared signal=S1 aspect=clear") == {"S1": "clear"}
    assert aspects("signal.cleared signal=S1") == aspects("signal.replaced signal=S1") == aspects("feed.lost") == {}
