import json
import logging
import os

from adapters import logs
from adapters.logs import JsonLines, Unblocking


def test_a_log_line_is_one_json_object_with_no_secret():
    record = logging.LogRecord("safeworking", logging.ERROR, "", 0, "store.failed", (), None)
    said = f'postgresql://app:hunter2@db/ledger?password=hunter2 refused "sw_{"x" * 43}"\nforged line'
    record.fields = {"error": said}
    (line,) = JsonLines().format(record).splitlines()
    assert json.loads(line)["error"] == 'postgresql://app:***@db/ledger?password=*** refused "sw_***"\nforged line'


def test_a_log_that_nobody_reads_holds_nothing_up_and_says_what_it_dropped(monkeypatch):
    monkeypatch.setattr(logs, "MAX_WAITING_LINES", 10)
    out, into = os.pipe()
    handler = Unblocking(into)
    handler.setFormatter(JsonLines())
    for _ in range(100):
        handler.handle(logging.makeLogRecord({"msg": "x" * 20_000, "levelname": "INFO"}))
    with open(out) as pipe, open(into, "w"):
        lines = [json.loads(pipe.readline())]
        while not any(line["event"] == "last" for line in lines):
            handler.handle(logging.makeLogRecord({"msg": "last", "levelname": "INFO"}))
            lines.append(json.loads(pipe.readline()))
        handler.flush()
    assert sum(line.get("lines", 1) for line in lines) > 100 and "logs.dropped" in [line["event"] for line in lines]
