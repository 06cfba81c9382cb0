import pytest

from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from safeworking.access.keyring import Keyring
from safeworking.access.principal import Forbidden
from safeworking.access.sending import Doorkeeper, discreet, require_own_source
from safeworking.access.tokens import grant, revoke
from tests.support.two_sections import LAYOUT, note, report, request


@pytest.fixture
def ledger(sqlite_db):
    with Ledger.create(sqlite_db, LAYOUT) as made:
        yield made


@pytest.fixture
def sender(ledger):
    def make(name, role, **limits):
        token = grant(ledger, name, role, "account:test", **limits)

        def send(data):
            keyring = Keyring(ledger).refresh()
            answer = ledger.submit(Doorkeeper(keyring).admit(keyring.bearer(token), data))
            return ledger.read.entry(answer.position).event

        send.principal = Keyring(ledger).refresh().bearer(token)
        return send

    return make


def refused(send, data, field=None):
    with pytest.raises(Forbidden) as caught:
        send(data)
    assert caught.value.problems[0].field == field
    return str(caught.value)


def test_a_person_acts_only_as_themselves(sender):
    send = sender("sig-1", "staff")
    assert send(request("signal.blocked", signal="EAST-1")).message.by == "sig-1"
    assert send(note(by=" sig-1 ")).message.by == "sig-1"
    assert "record-for-others" in refused(send, note(by="sig-2"), "by")
    refused(send, report("form.signed", section="east", form="2414", location="ALDER", by="sig-2"), "by")


def test_a_record_made_for_someone_else_shows_both(sender):
    event = sender("control-1", "staff", allowed=["record-for-others"])(note(by="pilot-1"))
    assert (event.message.by, event.recorder) == ("pilot-1", "token:control-1")


def test_an_equipment_feed_sends_only_what_equipment_reports(sender):
    send = sender("logger", "feed")
    assert send(report("signal.cleared", signal="EAST-1")).message.by is None
    refused(send, note(by="logger"))
    refused(send, report("passing.authorised", signal="EAST-1", train="1"))
    refused(send, report("signal.cleared", signal="EAST-1", by="sig-1"), "by")


def test_only_an_administrator_clears_old_holds(sender):
    act = report("holds.cleared", by="boss", before="2026-03-01T00:00:00+11:00", reason="Seen to be clear")
    assert "clear old holds" in refused(sender("control-1", "staff", allowed=["record-for-others"]), act)
    assert sender("boss", "admin")(act).message.type == "holds.cleared"


@pytest.mark.parametrize("role", ["auditor", "monitor"])
def test_a_reader_sends_nothing(sender, role):
    refused(sender("reader", role), report("heartbeat"))


def test_nobody_sends_under_anothers_source(sender, ledger):
    logger, admin = sender("logger", "feed", sources=["td-1"]), sender("admin-1", "admin")
    assert logger(report("heartbeat", source="td-1")).message.source == "td-1"
    assert admin(report("heartbeat", source="nobodys")).message.source == "nobodys"
    for source in ("td-1", " td-1", "logger", "safeworking", "SafeWorking "):
        refused(admin, report("heartbeat", source=source), "source")
    for source in ("admin-1", "nobodys", "safeworking"):
        refused(logger, report("heartbeat", source=source), "source")
    keyring = Keyring(ledger).refresh()
    require_own_source(keyring, "nobodys")
    refused(lambda source: require_own_source(keyring, source), "td-1", "source")


def test_a_source_passes_to_another_name_only_when_its_token_has_gone(sender, ledger):
    sender("old", "feed", sources=["td-1"])
    with pytest.raises(BadInput, match="is old's"):
        sender("new", "feed", sources=["td-1"])
    revoke(ledger, "old", "account:test")
    refused(sender("admin-1", "admin"), report("heartbeat", source="td-1"), "source")
    assert sender("new", "feed", sources=["td-1"])(report("heartbeat", source="td-1"))


def test_a_token_for_one_section_names_only_what_is_in_it(sender):
    east, west = sender("sig-1", "staff", sections=["east"]), sender("sig-2", "staff", sections=["west"])
    assert east(report("track.occupied", track="E1")) and east(report("heartbeat"))
    refused(east, report("track.occupied", track="W2"), "track")
    refused(east, report("manual_block.started", section="west"), "section")
    refused(east, note("WILLOW"), "location")
    # The east hears of W1, as an overlap. That does not make it the east's to report.
    refused(east, report("track.cleared", track="W1"), "track")
    assert west(report("track.cleared", track="W1")) and west(report("feed.lost", section="west"))
    assert east(report("duty.started", role="signaller", location="BIRCH"))


def test_what_covers_the_whole_railway_needs_a_token_for_all_of_it(sender):
    east = sender("sig-1", "staff", sections=["east"])
    refused(east, report("duty.started", role="train_controller"))
    assert "no `section`" in refused(east, report("work.ended", work="W1"))
    assert east(report("work.ended", work="W1", section="east"))
    assert sender("both", "staff", sections=["east", "west"])(report("duty.started", role="train_controller"))


def test_an_entry_is_struck_through_by_its_author_or_by_one_who_records_for_others(sender):
    def strike(event):
        return report("entry.struck", strikes=event.message.id, reason="Wrong")

    one, two = sender("sig-1", "staff"), sender("sig-2", "staff")
    control = sender("control-1", "staff", allowed=["record-for-others"], sections=["east"])
    first, second, distant = one(note()), one(note()), one(note("WILLOW"))
    refused(two, strike(first), "strikes")
    assert one(strike(first)).strikes and control(strike(second)).strikes
    assert "WILLOW" not in refused(control, strike(distant), "strikes")
    with pytest.raises(BadInput, match="there is no message"):
        two(report("entry.struck", strikes="yet-to-come", reason="Wrong"))


def test_a_reused_id_tells_a_limited_sender_nothing_of_the_other_message(sender):
    admin, east = sender("admin-1", "admin"), sender("sig-1", "staff", sections=["east"])
    admin(note("WILLOW", id="taken"))
    with pytest.raises(BadInput) as caught:
        east(note(id="taken"))
    assert "WILLOW" in str(discreet(admin.principal, caught.value))
    assert "WILLOW" not in str(discreet(east.principal, caught.value))
