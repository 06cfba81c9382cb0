import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import psutil

from adapters.kafka.settings import Settings
from tests.stack.area import ROOT
from tests.support.kafka import read, require_broker
from tests.support.server import eventually


def test_the_stack_carries_traffic_from_end_to_end_and_leaves_nothing_behind(tmp_path):
    require_broker()
    out = tmp_path / "out"
    with out.open("w") as file:
        command = [sys.executable, "-m", "tests.stack", "--seconds", "300", "--rate", "20"]
        stack = subprocess.Popen(command, cwd=ROOT, stdout=file, stderr=file)
    try:
        eventually(lambda: "Running" in out.read_text() or stack.poll() is not None, 400)
        said = dict(re.findall(r"^  (\w[\w ]+?)  +([^\s,]+)", out.read_text(), re.M))
        assert stack.poll() is None, out.read_text()
        assert httpx.get(f"{said['Console and API']}/healthz", trust_env=False).is_success
        kafka = Settings(said["Kafka"], "north", timeout_s=60)

        def relayed():
            values = b"".join(record.value for record in read(kafka, kafka.events))
            return b'"id":"kafka-21"' in values and b'"id":"http-1"' in values

        eventually(relayed)
        children = psutil.Process(stack.pid).children(recursive=True)
    finally:
        stack.send_signal(signal.SIGINT)
        stack.wait(200)
    assert stack.returncode == 0
    assert re.search(r"north: [\d,]+ entries.*\n(  .*\n)+Stopped.\n$", out.read_text()), out.read_text()
    assert len(children) >= 5
    assert [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE] == []
    assert not Path(said["Logs"]).exists()
