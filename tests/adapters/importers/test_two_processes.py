"""Large files are shared between processes. What is printed and stored must be just what one process gives."""

import json
import multiprocessing
import os
import random
import signal
import subprocess
import sys
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from adapters import workers
from adapters.cli import cli
from adapters.importers.formats.layout import read_layout
from adapters.importers.pipeline import identity, intake, ordering
from adapters.importers.pipeline import read_ahead as ahead
from adapters.importers.pipeline.audit_in_halves import audit_in_halves
from adapters.importers.pipeline.ingest_in_halves import ingest_in_halves
from adapters.importers.sources import source
from adapters.ledger import bulk
from adapters.ledger.ledger import Ledger
from adapters.simulation.traffic import simulated
from domain.railway import Railways
from domain.times import SECOND
from safeworking import sorter as spill
from safeworking.file_account import TO_THE_MINUTE
from tests.support.importing import rows, run, write
from tests.support.server import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a second process")


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two") / "simulated"
    run("simulate", "--sections", 4, "--messages", 1, "--output", folder)
    return folder / "layout.toml"


@cache
def _traffic(layout):
    made = simulated(read_layout(layout), 1, 1_772_400_000 * SECOND, 1200, violations=0.3, late=0.05, repeats=0.05)
    return [each.data for each in made]


@pytest.fixture
def traffic(layout):
    """With a very late report, and requests that both halves must agree on, of which some are refused."""
    messages = list(_traffic(layout))
    messages.append(messages.pop(200))
    for number in range(100, len(messages) - 1, 20):
        box = {"location": f"BOX00{2 + number // 20 % 3}", "authorised_by": "controller", "agreed_by": []}
        act = {"type": "box.switched_out", "keys_secured": True} if number % 40 else {"type": "box.switched_in"}
        messages.insert(number, {"id": f"box{number}", "time": messages[number]["time"], "request": True} | act | box)
    return messages


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(intake, "LARGE_BYTES", 0)
    monkeypatch.setattr(source, "BLOCK", 2000)
    monkeypatch.setattr(spill, "RUN_BYTES", 5000)
    monkeypatch.setattr(identity, "RUN_HASHES", 200)
    monkeypatch.setattr(bulk, "BATCH", 100)
    monkeypatch.setattr(ahead, "MESSAGES_A_SEND", 30)
    monkeypatch.setattr(workers, "can_fork", lambda: True)


def both_ways(monkeypatch, work):
    in_two = work()
    assert not multiprocessing.active_children()
    monkeypatch.setattr(workers, "can_fork", lambda: False)
    assert work() == in_two
    return in_two


def printed(*args):
    result = CliRunner().invoke(cli, list(map(str, args)), catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


def test_two_halves_find_what_one_process_does(monkeypatch, layout, traffic):
    files = [write(traffic[::2], "a"), write("\n\n".join(map(json.dumps, traffic[1::2] + traffic[-9:])), "b")]
    with intake.Intake(files, Railways(read_layout(layout))) as reading:
        refused = [f for f in audit_in_halves(reading).findings if f.verdict == "refused"]
    assert any(finding.message.id.startswith("box") for finding in refused)
    status, _, said = both_ways(monkeypatch, lambda: printed("audit", layout, *files, "--format", "jsonl"))
    assert status == 1
    assert "repeats" in said


@pytest.mark.parametrize("section", ["s001", "s004"])
def test_a_time_to_the_minute_is_noted_whichever_half_meets_it(layout, traffic, section):
    last = _of(section, traffic)[-1]
    name = write([*(each for each in traffic if "track" in each), last | {"id": "x", "time": last["time"][:16]}])
    with intake.Intake([name], Railways(read_layout(layout))) as reading:
        assert audit_in_halves(reading)
        assert list(reading.accounts[0].notes) == [TO_THE_MINUTE]
        with Ledger.create("ledger.db", read_layout(layout)) as ledger:
            assert ingest_in_halves(reading, ledger, None)
        assert list(reading.accounts[0].notes) == [TO_THE_MINUTE]


def test_very_late_reports_need_no_second_reading(monkeypatch, layout, traffic):
    monkeypatch.setattr(workers, "can_fork", lambda: False)
    starts = []
    with intake.Intake([write(traffic[600:] + traffic[:600])], Railways(read_layout(layout))) as reading:
        reading.restarted = lambda: starts.append(1)
        quick = reading.run(lambda incoming: [item[:3] for item in incoming])
        assert len(starts) == 1

        def disordered(*_):
            raise ordering.Disordered

        monkeypatch.setattr(ordering, "windowed", disordered)
        assert reading.run(lambda incoming: [item[:3] for item in incoming]) == quick


def _of(section, traffic):
    return [each for each in traffic if each["id"].startswith(section) and "track" in each]


UNUSUAL = {
    "bad in the first half": lambda t: [*t, _of("s001", t)[-1] | {"id": "x", "colour": "red"}],
    "bad in the second half": lambda t: [*t, _of("s004", t)[-1] | {"id": "x", "colour": "red"}],
    "one id in both halves": lambda t: [*t, _of("s004", t)[-1] | {"id": _of("s001", t)[0]["id"]}],
    "as typed": lambda t: [*t, _of("s004", t)[-1] | {"id": "x", "type": "Track.Occupied"}],
    "shuffled": lambda t: random.Random(1).sample(t, len(t)),
}


@pytest.mark.parametrize("change", UNUSUAL.values(), ids=list(UNUSUAL))
def test_unusual_input_gets_the_same_answer(monkeypatch, layout, traffic, change):
    name = write(change(traffic))
    both_ways(monkeypatch, lambda: printed("audit", layout, name))


def test_a_ledger_gets_the_same_bytes(monkeypatch, layout, traffic, db):
    def stored(db):
        quick, answers = [], []
        with Ledger.create(db, read_layout(layout), clock=lambda: 0) as ledger:
            for names in imports:
                with intake.Intake(names, ledger.railways) as reading:
                    quick.append(bool(done := ingest_in_halves(reading, ledger, "me")))
                    done = done or reading.run(
                        lambda given: ledger.ingest(reading.files(), given, "me", reading.reject)
                    )
                    answers.append((done, reading.accounts))
            tables = ("stored_events", "tree_nodes", "findings", "heard", "snapshots")
            return quick, answers, [ledger.store.rows(f"SELECT * FROM {t} ORDER BY 1, 2, 3") for t in tables]

    monkeypatch.setattr("domain.folding.SNAPSHOT_EVERY", 7)
    moments = sorted(each["time"] for each in traffic)
    new = [each for each in traffic if each.get("location") != "BOX003" or not each["id"].startswith("box")]
    new += [{"id": f"beat{n}", "type": "heartbeat", "time": moments[n]} for n in (50, 700)]
    early, middle = (
        [m for m in new if a <= m["time"] < b] for a, b in (("", moments[500]), (moments[500], moments[1000]))
    )
    again = [{"id": "beat50", "type": "heartbeat", "time": moments[50]}, *middle]
    imports = [
        [write(early[::2], "a"), write(early[1::2], "b")],
        [write(middle, "new")],
        [write(again, "recorded already")],
        [write(traffic, "late, and with requests across the cut")],
    ]
    quick, *in_parallel = stored(db)
    assert quick == [True, True, False, False]
    monkeypatch.setattr(workers, "can_fork", lambda: False)
    monkeypatch.setattr("adapters.ledger.store.Session.overlapping", lambda _: nullcontext())
    assert list(stored("alone.db")[1:]) == in_parallel


@pytest.mark.parametrize("change", ["bad in the second half", "one id in both halves"])
def test_bad_input_gets_the_same_refusal_and_records_nothing(monkeypatch, layout, sqlite_db, change):
    run("init", layout, "--db", sqlite_db)
    traffic = _traffic(layout)
    name = write(UNUSUAL[change](traffic))
    status, _, said = both_ways(monkeypatch, lambda: printed("ingest", name, "--db", sqlite_db))
    assert (status, said.count(f"line {len(traffic) + 1}")) == (2, 1)
    assert rows("events", "--db", sqlite_db) == []


def test_the_work_is_finished_if_another_process_dies(monkeypatch, layout, sqlite_db):
    first, first_of_each = os.getpid(), identity.first_of_each

    def dying(block, repeated):
        if os.getpid() != first and any(item.line > 600 for item in block):
            os.kill(os.getpid(), signal.SIGKILL)
        return first_of_each(block, repeated)

    monkeypatch.setattr(identity, "first_of_each", dying)
    name = write(_traffic(layout))
    run("init", layout, "--db", sqlite_db)
    assert "Recorded 1,200 messages." in run("ingest", name, "--db", sqlite_db).output
    assert both_ways(monkeypatch, lambda: printed("audit", layout, name))[0] == 1


# An ingest that has written some batches, and then waits with every process alive.
STALLING = """
import pathlib, threading
from adapters import cli, workers
from adapters.importers import ingest_in_halves, intake, source
from adapters.ledger import bulk, writer

def stall(self, flush=writer.Writer.flush):
    flush(self)
    if self.appender.tip.size > 100:
        pathlib.Path("stalled").touch()
        threading.Event().wait()

intake.LARGE_BYTES, bulk.BATCH, workers.cores, writer.Writer.flush = 0, 50, lambda: 2, stall
source.BLOCK, ingest_in_halves.BLOCKS_AHEAD = 500, 1
cli.main()
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_ingest_leaves_no_process_and_no_entry(layout, sqlite_db, stop):
    run("init", layout, "--db", sqlite_db)
    command = [sys.executable, "-c", STALLING, "ingest", write(_traffic(layout)), "--db", sqlite_db]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            eventually(Path("stalled").exists)
            assert len(psutil.Process(process.pid).children()) == 2
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
            # The pipe ends only when the other processes, which share it, have gone too.
            assert "Traceback" not in process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert rows("events", "--db", sqlite_db) == []
