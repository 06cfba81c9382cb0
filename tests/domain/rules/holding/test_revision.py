"""A revised layout carries over what holds the line, or is refused."""

import pytest

from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from domain.messages.codec import parse
from domain.network import Network
from domain.railway import Railways
from domain.times import HOUR
from safeworking.answers import Submission
from tests.support.branch_line import AGAINST, DOWN, LINE, RECORDED_TO_T3, TO_T3, arrives, tracks
from tests.support.marked import changed
from tests.support.script import messages

MAIN = LINE.sections[0].lines[0]
NO_T3 = changed(LINE, line={"tracks": ("T1", "T2", "T4", "T5")})
RENAMED = changed(LINE, line={"id": "branch"})
DOUBLED = changed(LINE, lines=(MAIN.model_copy(update={"id": "one"}), MAIN.model_validate({"id": "two"})))
HOLDS = {
    "seen": TO_T3,
    "recorded": RECORDED_TO_T3,
    "lost": f"{TO_T3}\n{tracks('-3')}",
    "portion": f"{RECORDED_TO_T3}\n{arrives(1, complete='false')}",
    "authority": "normal\npassing.authorised signal=A1 train=1",
    "work": "normal\nwork.started work=W1 line=main officer=po protection=flags",
}


@pytest.mark.parametrize("revised", [NO_T3, RENAMED, DOUBLED], ids=["track gone", "renamed", "two new lines"])
@pytest.mark.parametrize("hold", HOLDS)
def test_what_held_the_line_still_does(hold, revised):
    *before, request = messages(LINE, f"{HOLDS[hold]}\n+7200 ?{AGAINST}")
    at = Railways(LINE).place(parse(before[-1])).at + HOUR
    network = Network(Railways(LINE, [(at, revised)]))
    assert [network.judge(network.railways.place(parse(each))) for each in (*before, request)][-1] is False


@pytest.mark.parametrize(
    "revised",
    [DOUBLED, changed(LINE, id="other"), changed(LINE, ends=("BAY", "ASH"))],
    ids=["two new lines", "section gone", "ends swapped"],
)
def test_a_revision_with_no_place_for_a_train_is_refused_until_it_has_gone(revised, sqlite_db):
    entry, arrival = messages(LINE, f"{DOWN}1\n{arrives(1)}")
    with Ledger.create(sqlite_db, LINE) as ledger:
        ledger.submit(Submission(entry))
        size, later = ledger.size(), ledger.read.head().horizon + HOUR
        with pytest.raises(BadInput, match=r"train 1 holds main of ash-bay \(train\.arrived"):
            ledger.revise(revised, later)
        assert ledger.size() == size
        ledger.submit(Submission(arrival))
        assert ledger.revise(revised, later) > size
