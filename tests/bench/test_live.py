"""The live benchmark runs, and its check on the readers can fail. No speed is asserted."""

import pytest

from tests.bench import live
from tests.bench.live_load import Fell, Heard
from tests.bench.running import Stores


@pytest.mark.parametrize("given", [[b"a"], [b"a", b"a"], [b"a", b"b", b"b"], [b"a", b"b", b"c"]])
def test_a_reader_must_be_given_every_message_once(given):
    (heard := Heard()).add(given)
    with pytest.raises(Fell):
        heard.taken([b"a", b"b"])


def test_with_no_java_it_measures_http_and_says_why_it_skips_kafka(tmp_path, monkeypatch, capsys):
    small = {"SECTIONS": 4, "RATE": 50, "PACED_S": 1, "READERS": 3, "WARM_UP": 200}
    for name, value in (small | {"MOST_SINGLES": 50, "MOST_IN_BULK": 200}).items():
        monkeypatch.setattr(live, name, value)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    live.measure(Stores(tmp_path))

    paced, singles, arrays, kafka = capsys.readouterr().out.splitlines()
    assert "99th percentile" in paced
    assert "single messages" in singles
    assert "arrays" in arrays
    assert "| skipped | the Kafka broker needs Java" in kafka
