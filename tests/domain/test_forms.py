import json

import pytest

from domain.forms import SIGNING, signed_content
from domain.messages.codec import parse
from domain.network import Network
from domain.railway import Railways
from tests.domain.rules.vic.scripts import AUTOMATIC, CANCELLED, INSTITUTED, ON_DUTY, SET_UP, form
from tests.domain.rules.vic.test_relief import INSTRUCT, NO_PILOT, authorised
from tests.support import script


def signed(text, layout=AUTOMATIC):
    """What each step signs."""
    network, found = Network(Railways(layout)), []
    (section,) = network.sections.values()
    for placed in (network.railways.place(parse(each)) for each in script.messages(layout, text)):
        if content := signed_content(section, placed.message):
            assert type(placed.message) in SIGNING
            found.append(content)
        network.judge(placed)
    return found


def test_the_bytes_of_form_2414_are_as_released():
    entry = b'"id":"m17","source":null,"time":"2026-03-01T19:02:00+00:00"'
    assert signed(INSTITUTED + form(2414, "CEDAR")) == 2 * [
        b'{"between":["ALDER","CEDAR"],"blocked_line":"down-main","document":"form 2414",'
        b'"instituted":{"by":"oic-cedar","id":"m17","location":"CEDAR","source":null,'
        b'"time":"2026-03-01T19:02:00+00:00"},"pilot":{%b},'
        b'"section":"alder-cedar","series":1,"signals":["A5","C2"],"single_line":"up-main","version":1}'
        % entry.replace(b'"source"', b'"name":"pilot-1","source"')
    ]


def test_all_who_sign_one_form_sign_the_same_bytes():
    contents = signed(CANCELLED + "\npilot.signed by=pilot-1")
    *contents, pilots = contents
    assert pilots == contents[0]
    assert [json.loads(each)["document"] for each in contents] == ["form 2414"] * 4 + ["form 2415"] * 4
    assert len(set(contents)) == 2


def test_a_new_pilots_form_is_another_form():
    *_, old, made, noted = signed(SET_UP + "\npilot.relieved pilot=pilot-1 by=oic-cedar" + form(2414, "CEDAR"))
    assert old != made == noted


def test_whoever_institutes_over_a_working_signs_the_next_set_of_forms():
    again = "\nslw.instituted blocked_line=up-main location=ALDER pilot=pilot-2 by=sig-alder"
    *_, made, noted = signed(INSTITUTED + again + form(2414, "ALDER"))
    assert made == noted
    assert json.loads(made)["series"] == 2


@pytest.mark.parametrize("before", [ON_DUTY, INSTITUTED])
def test_a_signature_with_no_form_behind_it_signs_nothing(before):
    assert signed(before + form(2415, "CEDAR") + "\nrelief.repeated train=R1 by=sig-alder") == signed(before)


def test_a_reliefs_papers_each_carry_the_drivers_relief_authority():
    declared, repeated, authority, instruction = map(json.loads, signed(NO_PILOT + authorised() + INSTRUCT)[4:])
    assert (declared["place"], declared["length_metres"]) == ("km 42.3", "650")
    assert repeated == authority
    assert (authority["from"], authority["to"], instruction["document"]) == ("ALDER", "CEDAR", "written instruction")
    assert authority["disabled"] == instruction["disabled"] == declared


def test_a_read_back_signs_every_detail_of_the_authority():
    layout = script.layout("controller-working")
    first, last = layout.sections[0].ends
    issue = f"authority.issued authority=A1 train=1 location={first} limit={last} by=nc-1 route=main speed_kmh="
    slow, fast = (signed(f"{issue}{speed}\nauthority.read_back authority=A1", layout) for speed in (25, 40))
    assert len(slow) == 1
    assert slow != fast
