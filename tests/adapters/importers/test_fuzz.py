"""Damaged files of every format give a clean error or a result, and never a traceback."""

import gzip
import io
import json
import random
import zipfile
from pathlib import Path

import pytest

from adapters.importers.drafts.inspection import inspect
from adapters.importers.drafts.layout_draft import draft_layout, read_routes
from adapters.importers.formats.describer.bits import read_bits
from adapters.importers.formats.layout import read_layout
from domain.errors import BadInput
from tests.support import script
from tests.support.importing import IMPORTS, STATION, layout_file, taken, workbook, write

ROUNDS = 60
SCRAPS = [
    *(bytes([byte]) for byte in b"\0\xff\x81\"',;\t\n\r[]{}:=.-/\\# 09"),
    *(b"null", b"true", b"NaN", b"1e999", b"9" * 5000, b"-1", b"[]", b"{}", b'""', b"\\ud800", b"\xef\xbb\xbf"),
    *(b"0000-00-00", b"9999-12-31", b"1/1/1900", b"24:00", b"+99:99", b"5/4/2026", b"0230", b"none", b"#REF!"),
    *("\u0663".encode(), "\xb2".encode(), "\u2028".encode(), "\u0130".encode()),
]


def damaged(content, chance):
    data = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        at = end = chance.randrange(len(data) + 1)
        how = chance.randrange(6)
        if how < 2:  # a whole word or value
            while at and data[at - 1 : at].isalnum():
                at -= 1
            while data[end : end + 1].isalnum():
                end += 1
        elif how == 2:
            end += chance.choice([1, 5, 40, len(data)])
        other = chance.randrange(len(data) + 1)
        data[at:end] = b"" if how == 2 else data[other : other + 30] if how == 3 else chance.choice(SCRAPS)
    return bytes(data)


def example(name):
    return lambda: (IMPORTS / name).read_bytes()


def messages():
    steps = "signal.cleared signal=A5\n?protection.placed location=ALDER metres=400\nwork.ended work=w1"
    return script.messages(script.layout("pilot-working"), steps)


def capture(file=IMPORTS / "capture.jsonl", bits=IMPORTS / "bits.sop", **reading):
    return taken(file, layout=STATION, td_bits={"ZZ": str(bits)}, **reading)


def logger(file=IMPORTS / "logger.csv", mapping=IMPORTS / "logger.toml", **reading):
    return taken(file, layout="single-line", mappings=(str(mapping),), **reading)


def drafted(bits=IMPORTS / "bits.sop", routes=IMPORTS / "routes.csv"):
    text, _ = draft_layout(read_bits(bits), read_routes(routes), "Draft", "Europe/London")
    assert script.layout(text).network == "Draft"


JSON_BITS = b'{"id": "ZZ", "mappings": {"00": {"0": {"type": "SIG", "berth": "101", "set_state": "OFF"}}, "0A": {}}}'
PARSERS = {
    "layout": (layout_file("single-line").read_bytes, read_layout),
    "JSON Lines": (lambda: Path(write(messages())).read_bytes(), taken),
    "JSON": (lambda: json.dumps(messages(), indent=1).encode(), taken),
    "gzip": (lambda: gzip.compress(json.dumps(messages()).encode(), mtime=0), taken),
    "table": (example("paperwork.csv"), taken),
    "table, skipping": (example("paperwork.csv"), lambda file: taken(file, skip_bad=True)),
    "register": (example("register.csv"), taken),
    "register, skipping": (example("register.csv"), lambda file: taken(file, skip_bad=True)),
    "logger": (example("logger.csv"), logger),
    "mapping": (example("logger.toml"), lambda file: logger(mapping=file)),
    "inspect": (lambda: example("logger.csv")()[:260], lambda file: inspect(file, None, None)),
    "capture": (example("capture.jsonl"), capture),
    "sop": (example("bits.sop"), lambda file: (capture(bits=file), drafted(bits=file))),
    "bits as JSON": (lambda: JSON_BITS, lambda file: capture(bits=file)),
    "bits as CSV": (lambda: b"address,bit,name,set\n00,0,SZZ101,stop\n0A,1,TAA,\n", lambda file: capture(bits=file)),
    "routes": (example("routes.csv"), lambda file: drafted(routes=file)),
}


def refusals(files, parse):
    count = 0
    for content in files:
        try:
            parse(write(content, "fuzzed"))
        except BadInput as error:
            assert error.problems
            assert error.problems[0].file, error
            assert max(map(len, str(error).splitlines())) < 1000
            count += 1
    return count


@pytest.mark.parametrize("name", PARSERS)
def test_a_damaged_file_gives_only_a_clean_error(name):
    sample, parse = PARSERS[name]
    content, chance = sample(), random.Random(name)
    assert refusals([content], parse) == 0
    assert refusals((damaged(content, chance) for _ in range(ROUNDS)), parse) > 0


def test_a_damaged_workbook_gives_only_a_clean_error():
    rows = [line.split(",") for line in example("register.csv")().decode().splitlines()[:2]]
    chance = random.Random(1)
    with zipfile.ZipFile(workbook(rows)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def spoilt():
        out, victim = io.BytesIO(), chance.choice([name for name in parts if "theme" not in name])
        with zipfile.ZipFile(out, "w") as archive:
            for name, content in parts.items():
                archive.writestr(zipfile.ZipInfo(name), damaged(content, chance) if name == victim else content)
        return damaged(out.getvalue(), chance) if chance.random() < 0.2 else out.getvalue()

    assert refusals((spoilt() for _ in range(ROUNDS)), taken) > 0
