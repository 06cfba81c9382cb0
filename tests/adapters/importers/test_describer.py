import json

import pytest

from adapters.importers.formats.describer.bits import read_bits
from domain.errors import BadInput
from tests.support.importing import IMPORTS, STATION, refusal, rows, run, taken, workbook, write

NOON = 1773748800
MIDNIGHT = NOON + 12 * 3600
BITS = IMPORTS / "bits.sop"


def sent(second, kind, area="ZZ", start=NOON, **fields):
    return {f"{kind}_MSG": {"msg_type": kind, "area_id": area, "time": f"{start + second}000", **fields}}


def tracks(second, data, **more):
    return sent(second, "SF", address="01", data=data, **more)


def signals(second, data):
    return sent(second, "SF", address="00", data=data)


def decoded(*captures, bits=BITS, **reading):
    files = (write(capture, f"{number}.json") for number, capture in enumerate(captures))
    return taken(*files, layout=STATION, td_bits={"ZZ": str(bits)}, **reading)[0]


def of_taa(messages):
    """The seconds past the minute, the state, and ? for a first sighting."""
    return [
        f"{m['time'][17:19]} {m['type'].split('.')[1]}{'?' * m.get('first', False)}"
        for m in messages
        if m.get("track") == "TAA" or m["type"] == "feed.lost"
    ]


def test_frames_and_lines_decode_alike():
    capture = [tracks(0, "00"), tracks(1, "01"), tracks(1, "01"), tracks(2, "03")]
    assert of_taa(decoded(capture)) == ["00 cleared?", "01 occupied"]
    assert decoded(capture) == decoded([capture[:2], capture[2:]]) == decoded(json.dumps(capture, indent=2))


def test_ties_keep_their_order_and_late_stamps_find_their_place():
    capture = [tracks(0, "00"), tracks(3, "01"), tracks(3, "00"), tracks(3, "01"), tracks(1, "02")]
    assert of_taa(decoded(capture)) == ["00 cleared?", "03 occupied", "03 cleared", "03 occupied"]


def test_a_stale_refresh_invents_no_change_and_a_fresh_one_mends_a_missed_update():
    def refresh(second):
        return [
            sent(second, "SG", address="04", data="00000000"),
            sent(second + 4, "SH", address="00", data="00000000"),
        ]

    first, last = refresh(10)
    assert of_taa(decoded([tracks(0, "00"), first, tracks(11, "01"), last])) == ["00 cleared?", "11 occupied"]
    assert of_taa(decoded([tracks(0, "01"), *refresh(30)])) == ["00 occupied?", "34 cleared?"]


def test_after_a_gap_all_is_unknown():
    capture = [tracks(0, "00"), sent(20, "CT", area="YY"), tracks(630, "01")]
    assert of_taa(decoded(capture)) == ["00 cleared?", "20 lost", "30 occupied?"]
    assert of_taa(decoded(capture, td_gap_s=700)) == ["00 cleared?", "30 occupied"]


@pytest.mark.parametrize("wrong", range(4))
@pytest.mark.parametrize("days", [-1, 1])
def test_a_stamp_a_day_out_at_midnight_is_corrected(wrong, days):
    def capture(out):
        return [tracks(n - 2 + out * (n == wrong), f"0{n % 2}", start=MIDNIGHT) for n in range(4)]

    assert decoded(capture(days * 86400)) == decoded(capture(0))


def test_berth_steps_name_their_trains_once():
    step = sent(0, "CA", descr="2A77", **{"from": "0101", "to": "0103"})
    messages = decoded(
        [step, sent(0, "CC", descr="****", to="0101"), step, sent(1, "CB", descr="    ", **{"from": "0101"})]
    )
    assert [(m.get("train"), m.get("from_berth"), m.get("to_berth")) for m in messages] == [
        *[("2A77", "0101", "0103"), (None, None, "0101"), (None, "0101", None)]
    ]


WHOLE = [
    *(signals(0, "01"), tracks(1, "00"), tracks(10, "02"), tracks(20, "06"), tracks(20, "02"), tracks(20, "0A")),
    *(tracks(30, "0B"), signals(45, "00"), tracks(50, "0A")),
]


@pytest.mark.parametrize("start", range(1, 6))
def test_overlapping_captures_given_together_decode_as_the_whole(start):
    early, late = WHOLE[:6], WHOLE[start:]
    assert (
        decoded(early, late)
        == decoded(late, early)
        == decoded(WHOLE, WHOLE)
        == decoded(WHOLE + WHOLE)
        == decoded(WHOLE)
    )


def ingested(db, *captures):
    run("init", write(STATION, "station.toml"), "--db", db)
    for capture in captures:
        run("ingest", write(capture), "--td-bits", f"zz={BITS}", "--db", db)
    return {row["id"] for row in rows("events", "--db", db)}, rows("findings", "--db", db)


def test_a_capture_that_overlaps_or_follows_an_earlier_import_adds_only_its_changes():
    whole, findings = ingested("whole.db", WHOLE, WHOLE)
    assert whole == {message["id"] for message in decoded(WHOLE)}
    assert [row["rule"] for row in findings] == ["RVD-1"]
    for name, late in (("overlap.db", WHOLE[2:]), ("follow.db", WHOLE[6:])):
        ids, found = ingested(name, WHOLE[:6], late)
        assert (ids, [row["finding"] for row in found]) == (whole, [findings[0]["finding"]])


def test_an_earlier_capture_imported_later_repeats_no_change():
    ids, _ = ingested("late.db", WHOLE[2:], WHOLE[:6])
    firsts = {message["id"] for message in decoded(WHOLE[2:]) if message.get("first")}
    assert ids == {message["id"] for message in decoded(WHOLE)} | firsts


@pytest.mark.parametrize("order", [1, -1])
def test_a_gap_between_two_imports_is_a_gap(order):
    captures = [[signals(0, "01"), tracks(1, "00")], [tracks(4000, "01"), tracks(4020, "03")]]
    ids, findings = ingested("gap.db", *captures[::order])
    assert ids == {message["id"] for message in decoded(*captures)}
    assert f"ZZ-{NOON + 1}-gap" in ids
    assert findings == []


def test_where_an_earlier_import_ended_is_no_gap_if_this_one_runs_on():
    capture = [*WHOLE, tracks(4000, "01")]
    assert ingested("on.db", capture[:3], capture[1:])[0] == {message["id"] for message in decoded(capture)}


def test_what_has_no_table_or_no_place_is_counted():
    capture = write([signals(0, "04"), sent(0, "SF", area="YY", address="00", data="01")])
    _, (account,) = taken(capture, layout=STATION, td_bits={"ZZ": str(BITS)})
    assert account.names["messages of areas with no bit table"] == {"YY": 1}
    assert set(account.names["readings of bits with no place in the layout"]) == {"RZZ101A(M)", "RZZ103A(M)"}
    assert "--td-bits" in refusal(capture, layout=STATION)


@pytest.mark.parametrize(
    ("field", "value"), [("data", "0G"), ("address", 1), ("time", "1773748800"), ("msg_type", "SG")]
)
def test_a_bad_message_names_its_field(field, value):
    bad = tracks(0, "00")
    bad["SF_MSG"][field] = value
    assert f"line 2, field {field}" in refusal(write([tracks(0, "00"), bad]), layout=STATION, td_bits={"ZZ": str(BITS)})


@pytest.mark.parametrize(
    ("table", "reading"),
    [
        ('{"id": "ZZ", "mappings": {"1A": {"3": {"type": "SIG", "berth": "101", "set_state": "ON"}}}}', {}),
        ("Area ZZ\nByte;Bit;Name;Set means\n0x1A;3;SZZ101;Stop\n", {}),
        ("Address (decimal),Bit,Name,Inverted\n26,3,szz101,yes\n", {}),
        ("address,bit,name\n26,3,SZZ101\n", {"td_radix": {"ZZ": "decimal"}, "td_invert": {"ZZ": "signals"}}),
        ("26  2\n    3  SZZ101  on\n", {}),
        ([["address", "bit", "name", "polarity"], ["1A", 3, "SZZ101", "inverted"]], {}),
    ],
)
def test_a_bit_table_may_take_any_form_radix_and_polarity(table, reading):
    bits = workbook(table) if isinstance(table, list) else write(table)
    messages = decoded(
        [sent(0, "SF", address="1A", data="08"), sent(1, "SF", address="1A", data="00")], bits=bits, **reading
    )
    assert [(m["type"], m["signal"]) for m in messages] == [("signal.replaced", "SZZ101"), ("signal.cleared", "SZZ101")]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("address,bit,name\n9,0,TAA\n12,0,TAB\n", "line 3, field address: the address 12 could be hex or decimal"),
        ('{"mappings": {"12": {"0": {"type": "SIG", "berth": "1"}}}}', "could be hex or decimal"),
        ("address,bit,name\n1,8,TAA\n", "line 2, field bit"),
        ("1 0 TAA\n  0 TAB\n", "line 2, field bit: address 1, bit 0 is given to TAA already"),
        ("address,bit,name,set\n1,0,TAA,maybe\n", "field polarity"),
    ],
)
def test_a_doubtful_bit_table_is_refused(table, said):
    with pytest.raises(BadInput, match=said):
        read_bits(write(table))


def test_one_piece_of_equipment_cannot_have_two_bits():
    with pytest.raises(BadInput, match="TAA is reported by both"):
        decoded([tracks(0, "00")], bits=write("1 0 TAA\n  1 TAA\n"))
