import json
from datetime import datetime
from itertools import islice
from threading import Event

from kafka import KafkaProducer, TopicPartition

from adapters.evidence.keys import create_ledger
from adapters.kafka import clients
from adapters.kafka import group_member as member
from adapters.kafka.admission import Admission
from adapters.kafka.inbox import Inbox
from adapters.ledger.ledger import Ledger
from domain.events.railway import MessageRecorded
from domain.times import MINUTE, micros
from safeworking.access import tokens
from tests.support.kafka import read, send
from tests.support.postgres import Postgres
from tests.support.railways import corridor, corridor_toml, traffic
from tests.support.script import layout
from tests.support.server import eventually


def reports(count, prefix="m", sections=(1,)):
    return [message for _, message in islice(traffic(sections, prefix), count)]


def clear(name, signal, **more):
    return {"id": name, "type": "signal.cleared", "signal": signal, "request": True, **more}


def recorded(ledger):
    return [entry.event for entry in ledger.entries() if isinstance(entry.event, MessageRecorded)]


def ids(ledger):
    return [event.message.id for event in recorded(ledger)]


def answers(settings):
    return [json.loads(each.value)["data"] for each in read(settings, settings.answers)]


def waiting(run, *more):
    return [json.loads(line) for line in run("kafka", "dead-letters", "--format", "jsonl", *more).splitlines()]


def committed(settings):
    with clients.admin(settings) as admin:
        return sum(at.offset for at in admin.list_group_offsets(settings.inbox())[settings.inbox()].values())


def consumer(ledger, settings):
    return lambda stop: Inbox(ledger, settings, stop, Admission(ledger, settings.inbox(), None))


def test_reports_are_recorded_and_requests_are_judged_at_the_services_clock_and_answered(settings, ledger, run):
    asked = [clear("down", "D1", time="2020-01-01T00:00:00Z"), clear("up", "U1")]
    send(settings, settings.inbox(), reports(4) + asked, key=b"s1")
    assert "Recorded 6 messages" in run("consume", "--once")

    assert ids(ledger) == ["m1", "m2", "m3", "m4", "down", "up"]
    assert {(event.live, event.recorder) for event in recorded(ledger)} == {(True, f"kafka:{settings.inbox()}")}
    assert ledger.clock() - micros(recorded(ledger)[4].message.time) < 10 * MINUTE
    first = {answer["id"]: answer for answer in answers(settings)}
    assert {name: answer["accepted"] for name, answer in first.items()} == {"down": True, "up": False}
    assert "SLS-1" in [refusal["rule"] for refusal in first["up"]["refusals"]]
    assert committed(settings) == 6

    send(settings, settings.inbox(), asked, key=b"s1")
    assert "0 messages from" in run("consume", "--once")
    assert len(answers(settings)) == 4
    for answer in answers(settings):
        assert answer | {"record": None} == first[answer["id"]] | {"record": None}


def test_each_kind_of_bad_record_becomes_a_dead_letter_with_its_reason_and_blocks_nothing(settings, ledger, run):
    good = reports(4)
    bad = [
        (None, "empty"),
        (b"", "empty"),
        (b'{"id": "caf\xe9"}', "not UTF-8"),
        (b'{"id": "1", "type"', "not valid JSON"),
        (b'{"id": "\\ud800", "request": true}', "not valid JSON"),
        (b"[" * 60_000, "not valid JSON"),
        (b"[{}]", "one message"),
        (b"null", "one message"),
        (b'{"id": "' + b"x" * 3_000_000 + b'"}', "64 KiB"),
        ({**good[0], "track": "T9Z", "id": "where"}, "no track 'T9Z'"),
        ({**good[0], "track": "T1B"}, "for another message"),
        ({**good[0], "id": "nul\0"}, "field id"),
        ({**good[0], "source": "safeworking"}, "field source"),
        ({**good[0], "source": " safeworking "}, "field source"),
        ({"id": "untimed", "type": "heartbeat"}, "field time"),
        ({"id": ["x"], "type": {}, "source": [], "request": True}, "field "),
        (clear("asked", "D9"), "no signal 'D9'"),
    ]
    send(settings, settings.inbox(), [good[0], *(value for value, _ in bad), *good[1:]], key=b"s1")
    assert f"{len(bad)} dead letters" in run("consume", "--once")

    assert ids(ledger) == ["m1", "m2", "m3", "m4"]
    for letter, (_, reason) in zip(waiting(run), bad, strict=True):
        assert reason in letter["reason"]
    assert [each.value for each in read(settings, settings.dead_letters)][:8] == [value for value, _ in bad[:8]]
    (answer,) = [answer for answer in answers(settings) if answer["id"] == "asked"]
    assert (answer["accepted"], answer["position"]) == (False, None)
    assert "no signal 'D9'" in answer["error"]
    assert committed(settings) == len(good) + len(bad)
    assert "not UTF-8" in run("kafka", "dead-letters")
    assert "too large ever" in run("kafka", "resend", 8, exits=2)
    assert f"Sent {len(bad) - 1} letters" in run("kafka", "resend", "--all")


def test_a_dead_letter_can_be_sent_again_as_it_was_or_mended(settings, ledger, run, tmp_path):
    early, typo = reports(1, "early", [5])[0], {**reports(1)[0], "track": "TIA"}
    send(settings, settings.inbox(), [early, typo], key=b"s1")
    run("consume", "--once")
    assert [letter["letter"] for letter in waiting(run)] == [0, 1]

    assert "no dead letter 7" in run("kafka", "resend", 0, 7, exits=2)
    (mended := tmp_path / "mended.json").write_text("{")
    assert "mended.json" in run("kafka", "resend", 1, "--mended", mended, exits=2)
    mended.write_text(json.dumps({**typo, "track": "T1A"}))
    run("kafka", "resend", 1, "--mended", mended)
    ledger.revise(corridor(5), micros(datetime.fromisoformat(early["time"])) - MINUTE)
    assert "Sent 1 letter" in run("kafka", "resend", "--all")
    run("consume", "--once")
    assert ids(ledger) == ["m1", "early1"]
    assert waiting(run) == []
    assert [letter["resent"] for letter in waiting(run, "--all")] == [True, True]


def test_a_record_that_meets_a_fault_is_set_aside_and_its_neighbours_are_recorded(settings, ledger, sqlite_db, run):
    class Faulty(Ledger):
        def record(self, submissions, **more):
            if any("m3" in repr(each.message) for each in submissions):
                raise ZeroDivisionError
            return super().record(submissions, **more)

    send(settings, settings.inbox(), reports(6), key=b"s1")
    with Faulty.open(sqlite_db) as faulty:
        consumer(faulty, settings)(Event()).run(once=True)
    assert ids(ledger) == ["m1", "m2", "m4", "m5", "m6"]
    assert "ZeroDivisionError" in waiting(run)[0]["reason"]


def test_compressed_records_are_read_and_aborted_ones_are_not(settings, ledger, run):
    first, aborted, last = reports(3)
    with KafkaProducer(**settings.connection(), transactional_id=settings.prefix, compression_type="gzip") as sender:
        sender.init_transactions()
        for message in (first, aborted, last):
            sender.begin_transaction()
            sender.send(settings.inbox(), json.dumps(message).encode(), b"s1").get(60)
            sender.abort_transaction() if message is aborted else sender.commit_transaction()
    eventually(lambda: len(read(settings, settings.inbox())) == 2)
    run("consume", "--once")
    assert ids(ledger) == ["m1", "m3"]


def test_while_postgres_is_away_no_offset_moves_and_no_good_record_is_turned_away(settings, running, caplog):
    postgres = Postgres().start()
    try:
        with (
            create_ledger(postgres.new_database(), corridor(1)) as ledger,
            running(consumer(ledger, settings)) as inbox,
        ):
            before, during = reports(10)[:5], reports(10)[5:]
            send(settings, settings.inbox(), before, key=b"s1")
            eventually(lambda: committed(settings) == 5)
            postgres.kill()
            send(settings, settings.inbox(), during, key=b"s1")
            eventually(lambda: caplog.text.count("store.away") >= 2)
            assert committed(settings) == 5
            postgres.start()
            eventually(lambda: committed(settings) == 10)
            assert ids(ledger) == [f"m{n}" for n in range(1, 11)]
        assert (inbox.failures, read(settings, settings.dead_letters)) == ([], [])
    finally:
        postgres.remove()


def test_records_that_the_broker_deleted_unread_are_not_passed_over_in_silence(settings, ledger, run, caplog):
    send(settings, settings.inbox(), reports(2), key=b"s1")
    run("consume", "--once")
    last = send(settings, settings.inbox(), reports(4, "later"), key=b"s1")[-1]
    with clients.admin(settings) as admin:
        admin.delete_records({TopicPartition(last.topic, last.partition): last.offset})
    run("consume", "--once")
    assert [each.fields["records"] for each in caplog.records if "deleted_unread" in each.message] == [3]
    assert ids(ledger) == ["m1", "m2", "later4"]


def test_a_reaction_time_runs_out_with_only_a_consumer_running(settings, sqlite_db, running):
    railway = layout("reaction_s = 1\n" + corridor_toml(1))
    with create_ledger(sqlite_db, railway) as ledger, running(consumer(ledger, settings)):
        send(settings, settings.inbox(), reports(6), key=b"s1")  # a train passes D1, which stays clear
        assert "RVD-1" in [each.finding.rule for each in eventually(lambda: list(ledger.read.findings()))]


def test_a_backlog_is_taken_in_order_of_arrival_whichever_partitions_it_is_on(settings, ledger, run, monkeypatch):
    monkeypatch.setattr(member, "PATIENCE_S", 120)  # however slow this machine is
    sent = []
    with clients.publisher(settings) as publisher:
        for turn, partition in enumerate([0, 1, 0, 2, 0, 0, 1, 0, 2, 1]):
            for message in reports(10, f"turn{turn}-"):
                value = json.dumps(message).encode().ljust(50_000)  # so that a partition takes several fetches
                publisher.add(settings.inbox(), None, value, (), partition)
                sent.append(message["id"])
            arrived = publisher.confirm()[-1].timestamp
            eventually(lambda arrived=arrived: ledger.clock() // 1000 > arrived)
    run("consume", "--once")
    assert ids(ledger) == sent


def test_with_no_token_an_inbox_may_use_any_source_but_a_tokens(settings, ledger, run):
    tokens.grant(ledger, "logger-1", "feed", "test")
    (report,) = reports(1)
    send(settings, settings.inbox(), [{**report, "source": name} for name in ("logger-1 ", "logger-2")], key=b"s1")
    run("consume", "--once")
    assert [event.message.source for event in recorded(ledger)] == ["logger-2"]
    assert "belongs to a token" in waiting(run)[0]["reason"]


def test_an_inbox_with_a_token_carries_only_what_that_token_may_send(settings, ledger, run):
    token = tokens.grant(ledger, "logger-1", "feed", "test", sections=["s1"])
    run("kafka", "topics", "--inbox", "field", "--partitions", 1)
    own, elsewhere = {**reports(1)[0], "source": "logger-1"}, reports(1, "other", [2])[0]
    duty = {"id": "d", "type": "duty.started", "time": own["time"], "by": "sig-1", "role": "train_controller"}
    send(settings, settings.inbox("field"), [own, elsewhere, duty])
    run("consume", "--once", inbox="field", token=token)
    assert [(event.message.id, event.recorder) for event in recorded(ledger)] == [("m1", "token:logger-1")]
    outside, unentitled = (letter["reason"] for letter in waiting(run))
    assert ("outside the limits" in outside, "may not send safeworking" in unentitled) == (True, True)

    # Revoked, it stops the consumer, and the records wait for a good token.
    tokens.revoke(ledger, "logger-1", "test")
    send(settings, settings.inbox("field"), reports(1, "later"))
    assert "revoked" in run("consume", inbox="field", token=token, exits=2)
    assert len(waiting(run)) == 2
    run("consume", "--once", inbox="field", token=tokens.grant(ledger, "logger-1", "feed", "test"))
    assert ids(ledger) == ["m1", "later1"]


def test_a_header_whose_name_is_not_utf_8_blocks_nothing(settings, ledger, run):
    class Latin1(str):
        def encode(self, *_):
            return str.encode(self, "latin-1")

    good = reports(3)
    with KafkaProducer(**settings.connection()) as producer:
        for value in (json.dumps(good[0]).encode(), b"not JSON", json.dumps(good[1]).encode()):
            producer.send(settings.inbox(), value, b"s1", [(Latin1("d\xe9p\xf4t"), b"\xff"), ("plain", b"")])
    send(settings, settings.inbox(), good[2:], key=b"s1")
    assert "1 dead letter" in run("consume", "--once")

    assert ids(ledger) == ["m1", "m2", "m3"]
    assert [letter["record"] for letter in waiting(run)] == ["not JSON"]
    assert committed(settings) == 4
