"""A section is an aggregate of the eventsourcing library."""

from datetime import UTC, datetime, timedelta

import pytest
from eventsourcing.application import AggregateNotFoundError, Application, Repository

import safeworking
from adapters.ledger.reader import Reader
from adapters.simulation.traffic import simulated
from domain.section import Section
from domain.times import micros
from safeworking.answers import Submission
from tests.support import script

NAME = "alder-cedar"
RAILWAY = script.layout("pilot-working")
DAY = [each.data for each in simulated(RAILWAY, 1, micros(datetime(2026, 3, 2, tzinfo=UTC)), 700)]


@pytest.fixture
def ledger(db):
    with safeworking.create_ledger(db, script.LAYOUTS / "pilot-working.toml") as made:
        made.application.record([Submission(each, live=False) for each in DAY])
        yield made


def test_it_is_replayed_from_its_snapshot_and_the_messages_since(ledger, monkeypatch):
    read, history = [], Reader.history
    monkeypatch.setattr(Reader, "history", lambda *args: (read.append(each) or each for each in history(*args)))
    section, whole = ledger.repository.get(NAME), script.judged(RAILWAY, DAY).sections[NAME]
    whole.advance(ledger.application.clock())
    assert isinstance(section, Section) and section.id == NAME
    assert section.state == whole.state
    assert 0 < len(read) < 300
    assert isinstance(ledger.repository, Repository) and isinstance(ledger.application, Application)


def test_a_version_is_the_section_as_the_record_stood_at_that_entry(ledger):
    before = ledger.repository.get(NAME)
    assert before.version == len(list(ledger.application.events.get(NAME)))
    ledger.submit({"id": "x", "type": "signal.blocked", "signal": "A5", "request": True})
    after, again = ledger.repository.get(NAME), ledger.repository.get(NAME, version=before.version)
    assert (after.version, again.version) == (before.version + 1, before.version)
    assert after.state.clock > before.state.clock == again.state.clock
    assert ledger.repository.get(NAME, version=10**30).version == after.version


def test_a_report_that_is_dated_ahead_is_in_it(ledger):
    ahead = datetime.now(UTC) + timedelta(days=1)
    ledger.submit({"id": "x", "type": "track.occupied", "track": "U1", "time": ahead})
    ledger.submit({"id": "y", "type": "feed.lost", "section": NAME, "time": ahead})
    assert ledger.repository.get(NAME).state.feed_lost.id == "y"


def test_changing_it_changes_no_record(ledger):
    ledger.repository.get(NAME).state.readings.clear()
    assert ledger.repository.get(NAME).state.readings


@pytest.mark.parametrize("name", ["alder", "@layout", "*", None])
def test_only_a_section_is_found(ledger, name):
    assert NAME in ledger.repository and name not in ledger.repository
    with pytest.raises(AggregateNotFoundError, match=r"there is no section .*alder-cedar"):
        ledger.repository.get(name)


def test_what_the_library_offers_and_a_ledger_does_not_says_so(ledger):
    section = ledger.repository.get(NAME)
    for offered, call in {
        "save": lambda: ledger.save(section),
        "take_snapshot": lambda: ledger.take_snapshot(NAME),
        "projector_func": lambda: ledger.repository.get(NAME, projector_func=lambda first, events: first),
    }.items():
        with pytest.raises(safeworking.Unsupported, match=rf"{offered}.* is not supported"):
            call()
    with pytest.raises(safeworking.SafeworkingError, match="follow the ledger by position"):
        ledger.application.recorder.subscribe()
    assert [each.topic for each in ledger.notification_log.select(1, 3)] == ["layout", "key", "message"]
