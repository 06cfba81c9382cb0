import json
import sqlite3
from contextlib import closing
from itertools import islice

from kafka import TopicPartition
from kafka.admin import ConfigResource

from adapters.evidence.checkpoints import checkpoints_after, latest_checkpoint
from adapters.evidence.keys import create_ledger
from adapters.evidence.signed_notes import to_base64
from adapters.evidence.signing import sign_now
from adapters.kafka import clients, cloudevents, topics
from adapters.kafka.relay import Relay
from adapters.kafka.topic_progress import WrongLedger, ledger_source
from adapters.ledger.ledger import Ledger
from adapters.ledger.restore import restore
from tests.support.kafka import read, send
from tests.support.ledgers import record
from tests.support.old_ledgers import HORIZON, changed, damage, report, unpacked
from tests.support.railways import corridor, traffic
from tests.support.server import eventually


def trains(ledger, count, prefix="m"):
    record(ledger, [message for _, message in islice(traffic([1, 2, 3, 4], prefix), count)])


def positions(settings):
    found = (cloudevents.read_entry(each.value) for each in read(settings, settings.events))
    return sorted(each.position for each in found if each)


def everything(ledger):
    return list(range(1, ledger.size() + 1))


def progress(ledger):
    return [position for (position,) in ledger.store.rows("SELECT position FROM relay_progress")]


def as_relayed(ledger, wanted, change=lambda state: state):
    """What a relay would have sent for some positions."""
    sql = "SELECT notification_id, originator_id, topic, state, recorded_us, at_us FROM stored_events ORDER BY 1"
    for position, stream, kind, state, *times in ledger.store.rows(sql):
        if position in wanted:
            row = (position, stream, kind, change(state), *times)
            yield stream.encode(), cloudevents.entry(ledger_source(ledger.store.rows), 3, row)


def put(settings, records):
    with clients.publisher(settings) as publisher:
        for key, value in records:
            publisher.add(settings.events, key, value, ())
        publisher.confirm()


def backup(ledger, path):
    ledger.store.rows("VACUUM INTO ?", [str(path)])
    return path


def test_every_entry_goes_out_as_a_cloudevent_keyed_by_section_in_order_with_its_exact_bytes(bare, ledger, run):
    trains(ledger, 60)
    record(ledger, [{"id": "x", "type": "signal.cleared", "time": "2026-03-02T06:15:20+11:00", "signal": "U1"}])
    sign_now(ledger)
    assert f"Published {ledger.size()} entries" in run("relay", "--once")

    records, stored = read(bare, bare.events), {each.id: each for each in ledger.stored()}
    by_key = {}
    for each in records:
        event = json.loads(each.value)
        entry = stored.pop(int(event["id"]))
        assert each.value.split(b',"data":', 1)[1][:-1] == entry.state
        assert (event["specversion"], event["type"]) == ("1.0", f"safeworking.entry.{entry.topic}")
        assert each.key.decode() == event["subject"] == entry.originator_id
        assert (event["sequence"], event["recordedtime"]) == (f"{entry.id:020}", event["data"]["recorded"])
        assert dict(each.headers)["content-type"].startswith(b"application/cloudevents+json")
        if b'{"message":{"id":"x"' in each.value:
            assert event["time"] == "2026-03-01T19:15:20.000000Z"
        by_key.setdefault(each.key, []).append((each.partition, event["data"]["seq"]))
    assert stored == {}
    assert {b"s1", b"s2", b"s3", b"s4", b"@layout"} <= by_key.keys()
    for seen in by_key.values():
        assert seen == [(seen[0][0], seq) for seq in range(1, len(seen) + 1)]
    notes = [json.loads(each.value)["data"]["note"] for each in read(bare, bare.checkpoints)]
    assert notes == [kept.checkpoint.note for kept in checkpoints_after(ledger)]
    assert progress(ledger) == [ledger.size()]

    assert "Published 0 entries" in run("relay", "--once")
    assert len(read(bare, bare.checkpoints)) == 2


def test_a_relay_that_died_with_some_partitions_ahead_resumes_with_no_gap_and_no_repeat(settings, ledger, run):
    trains(ledger, 80)
    reached = {0: 70, 1: 12, 2: 40}
    sent = {e.id for e in ledger.stored() if e.id <= reached[cloudevents.partition_of(e.originator_id, 3)]}
    put(settings, as_relayed(ledger, sent))
    send(settings, settings.events, [b"not the relay's", None], key=b"s1")
    assert "has yet to publish" in run("kafka", "compare")
    run("relay", "--once")
    assert positions(settings) == everything(ledger)


def test_partitions_added_later_move_no_section(settings, ledger, run):
    trains(ledger, 20)
    run("relay", "--once")
    with clients.admin(settings) as admin:
        admin.create_partitions({settings.events: 7})
        eventually(lambda: len(admin.describe_topics([settings.events])[0]["partitions"]) == 7)
    trains(ledger, 20, "later")
    run("relay", "--once")
    homes = {(each.key, each.partition) for each in read(settings, settings.events)}
    assert len(homes) == len({key for key, _ in homes})
    assert positions(settings) == everything(ledger)


def test_a_second_relay_stands_by_and_then_takes_over(settings, db, running, run):
    with create_ledger(db, corridor(4)) as ledger, Ledger.open(db) as other:
        trains(ledger, 30)
        with running(lambda stop: Relay(ledger, settings, stop)) as first:
            eventually(lambda: progress(ledger) == [ledger.size()])
            assert "another relay is publishing" in run("relay", "--once", db=db, exits=2)
            standby = running(lambda stop: Relay(other, settings, stop))
            second = standby.__enter__()
            trains(ledger, 30, "both")
            eventually(lambda: first.published == ledger.size())
        trains(ledger, 30, "after")
        eventually(lambda: progress(ledger) == [ledger.size()])
        standby.__exit__(None, None, None)
        assert (first.failures, second.failures) == ([], [])
        assert first.published + second.published == ledger.size() > first.published
        assert positions(settings) == everything(ledger)


def test_a_topic_that_loses_its_records_under_a_running_relay_is_filled_again(settings, ledger, running, run):
    trains(ledger, 30)
    with running(lambda stop: Relay(ledger, settings, stop)) as relay:
        eventually(lambda: relay.published == ledger.size())
        with clients.admin(settings) as admin:
            admin.delete_topics([settings.events])
            eventually(lambda: settings.events not in admin.list_topics())
        topics.provide(settings, topics.outbound(settings), partitions=3)
        trains(ledger, 30, "after")
        eventually(lambda: progress(ledger) == [ledger.size()])
    assert relay.failures == []
    assert f"agree on {ledger.size()} entries" in run("kafka", "compare")


def test_a_topic_takes_no_other_ledger_and_no_rolled_back_one(settings, ledger, run, tmp_path):
    trains(ledger, 20)
    old = backup(ledger, tmp_path / "old.db")
    trains(ledger, 20, "lost")
    run("relay", "--once")

    create_ledger(str(tmp_path / "other.db"), corridor(4)).close()
    assert "belongs to another ledger" in run("relay", db=tmp_path / "other.db", exits=2)
    assert "has been rolled back" in run("relay", db=old, exits=2)
    assert "that the ledger lacks" in run("kafka", "compare", db=old, exits=1)
    with Ledger.open(str(old)) as fork:
        trains(fork, 60, "fork")
    assert "this ledger's differs" in run("relay", "--once", db=old, exits=2)
    assert positions(settings) == everything(ledger)


def test_a_running_relay_stops_if_the_ledger_is_rolled_back_under_it(settings, ledger, sqlite_db, running):
    trains(ledger, 20)
    with running(lambda stop: Relay(ledger, settings, stop)) as relay:
        eventually(lambda: relay.published == ledger.size())
        with closing(sqlite3.connect(sqlite_db, isolation_level=None, timeout=60)) as insider:
            insider.execute("DROP TRIGGER stored_events_no_delete")
            insider.execute("DELETE FROM stored_events WHERE notification_id > 10")
        eventually(lambda: relay.failures)
    assert isinstance(relay.failures[0], WrongLedger)


def test_a_topic_that_would_drop_records_is_refused_until_it_is_mended(settings, ledger, run):
    with clients.admin(settings) as admin:
        admin.alter_configs([ConfigResource("topic", settings.events, {"retention.ms": "604800000"})])
    eventually(lambda: topics.provide(settings, topics.outbound(settings))[0].faults)
    assert "retention.ms=604800000" in run("relay", exits=2)
    assert "7 days" in run("kafka", "topics", exits=2)
    rows = map(json.loads, run("kafka", "topics", "--mend", "--format", "jsonl").splitlines())
    assert {row["topic"].removeprefix(settings.prefix): row["kept"] for row in rows} == {
        ".events": "for ever",
        ".checkpoints": "for ever",
        ".inbox": "for ever",
        ".answers": "30 days",
        ".dead-letters": "for ever",
    }
    eventually(lambda: not topics.provide(settings, topics.outbound(settings))[0].faults)
    run("relay", "--once")


def test_an_entry_larger_than_kafkas_usual_limit_goes_out_and_comes_back(settings, sqlite_db, run, tmp_path):
    railway = corridor(200)
    lines = [(s, s.lines[0]) for s in railway.sections]
    long = [(s, line, (line.tracks[0], *(f"{s.id}-{n:0150}" for n in range(40)), line.tracks[1])) for s, line in lines]
    sections = [s.model_copy(update={"lines": (line.model_copy(update={"tracks": t}),)}) for s, line, t in long]
    with create_ledger(sqlite_db, railway.model_copy(update={"sections": tuple(sections)})) as ledger:
        assert len(ledger.read.stored(1)) > 1.1 * 2**20
        run("relay", "--once")
        assert to_base64(latest_checkpoint(ledger).root) in run("kafka", "restore", db=tmp_path / "copy.db")


def test_an_upgraded_ledger_comes_back_with_its_upgrade_and_its_old_findings(settings, sqlite_db, run, tmp_path):
    report(unpacked(tmp_path, sqlite_db), "heartbeat")
    run("relay", "--once")
    run("kafka", "restore", db=(copy := str(tmp_path / "copy.db")))
    with Ledger.open(sqlite_db) as ledger, Ledger.open(copy) as restored:
        assert (restored.read.upgrade(), restored.railways.let_go_until) == (ledger.read.upgrade(), HORIZON)
    assert (changed(copy), damage(copy)) == (changed(sqlite_db), [])


def test_a_ledger_is_restored_from_the_topic_alone_to_the_same_root_despite_repeats(settings, ledger, run, postgres_db):
    trains(ledger, 2500)
    sign_now(ledger)
    record(ledger, [{"id": "x", "type": "signal.cleared", "time": "2026-03-02T06:15:20+11:00", "signal": "U1"}])
    root = to_base64(sign_now(ledger).root)
    run("relay", "--once")
    run("relay", "--once", "--from", 2400)
    send(settings, settings.events, [b"{}"])

    said = run("kafka", "restore", db=postgres_db)
    assert f"Root: {root}" in said
    assert "cover them all" in said
    assert "Left out 1 record" in said
    with Ledger.open(postgres_db) as copy:
        assert [each.state for each in copy.stored()] == [each.state for each in ledger.stored()]
        assert list(copy.read.findings()) == list(ledger.read.findings()) != []
        assert list(checkpoints_after(copy)) == list(checkpoints_after(ledger))
    said = run("kafka", "compare", db=postgres_db)
    assert f"agree on {ledger.size():,} entries and 3 checkpoints" in said
    assert f"Root: {root}" in said
    assert f"{ledger.size() - 2399} repeats" in said
    assert "holds a ledger already" in run("kafka", "restore", db=postgres_db, exits=2)
    # The copy can take the original's place.
    assert "Published 0 entries" in run("relay", "--once", db=postgres_db)


def test_entries_lost_from_the_topic_are_named_and_can_be_published_again(settings, ledger, run, tmp_path):
    trains(ledger, 40)
    sign_now(ledger)
    run("relay", "--once")
    victim = next(each for each in read(settings, settings.events) if each.key == b"s1" and each.offset > 3)
    with clients.admin(settings) as admin:
        admin.delete_records({TopicPartition(settings.events, victim.partition): victim.offset})
    lost = sorted(set(everything(ledger)) - set(positions(settings)))

    assert f"lost from the topic: {len(lost)} ({lost[0]}, " in run("kafka", "compare", exits=1)
    assert f"entry {lost[0]} is missing" in run("kafka", "restore", db=tmp_path / "copy.db", exits=2)
    assert not (tmp_path / "copy.db").exists()
    run("relay", "--once", "--from", lost[0])
    run("kafka", "compare")


def test_a_topic_that_contradicts_itself_is_restored_only_up_to_there(settings, ledger, run, tmp_path):
    trains(ledger, 20)
    run("relay", "--once")
    put(settings, as_relayed(ledger, {15}, lambda state: state.replace(b'"id":"m', b'"id":"x')))
    assert "twice, with different contents: 1 (15)" in run("kafka", "compare", exits=1)
    assert "--upto 14" in run("kafka", "restore", db=tmp_path / "copy.db", exits=2)
    assert "Restored 14 entries" in run("kafka", "restore", "--upto", 14, db=tmp_path / "copy.db")


def test_an_altered_entry_on_the_topic_fails_its_checkpoint(settings, ledger, run, tmp_path):
    trains(ledger, 20)
    sign_now(ledger)
    put(settings, as_relayed(ledger, range(1, 7), lambda state: state.replace(b'"m1"', b'"x1"')))
    run("relay", "--once")
    assert "differ between the ledger and the topic: 1 (3)" in run("kafka", "compare", exits=1)
    assert "not those that it signed" in run("kafka", "restore", db=tmp_path / "copy.db", exits=2)


def test_an_entry_altered_in_the_store_is_found_and_is_never_published(settings, ledger, sqlite_db, run):
    trains(ledger, 20)
    sign_now(ledger)
    run("relay", "--once")
    trains(ledger, 20, "later")
    with closing(sqlite3.connect(sqlite_db, isolation_level=None)) as insider:
        insider.execute("DROP TRIGGER stored_events_no_update")
        insider.execute("UPDATE stored_events SET state = CAST(state || ' ' AS BLOB) WHERE notification_id IN (5, 30)")
    said = run("kafka", "compare", exits=1)
    assert "differ between the ledger and the topic: 1 (5)" in said
    assert "does not bear out: 1 (22)" in said
    assert "entry 30 is missing, or does not match its hash" in run("relay", exits=2)
    assert positions(settings) == list(range(1, 30))


def test_a_ledger_rewritten_in_the_middle_is_refused_though_its_end_is_the_same(settings, ledger, run, tmp_path):
    trains(ledger, 40)
    sign_now(ledger)
    run("relay", "--once")
    forged = (each.state.replace(b'"m1"', b'"x1"') for each in ledger.stored())
    restore(str(tmp_path / "forged.db"), forged, lambda *_: None).close()
    assert "a checkpoint at entry 42" in run("relay", db=tmp_path / "forged.db", exits=2)
