"""Makes the fixture of a ledger that version 1 of the rules judged, with the command of a release that has them:

    python -m tests.adapters.ledger.make_rules_1 PATH-TO-ITS-SAFEWORKING

It stands for what users hold, and is never made again.
"""

import json
import lzma
import os
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

from tests.support.script import LAYOUTS, layout, messages

STORED = Path(__file__).parent / "stored" / "rules-1"
WEST, NORTH, PAPER = "wallerawang-tarana", "alder-cedar", "gum-wattle"
LAYOUT = (
    (LAYOUTS / "single-line.toml").read_text(encoding="utf-8")
    + "\n[[sections]]"
    + (LAYOUTS / "pilot-working.toml").read_text(encoding="utf-8").partition("[[sections]]")[2]
    + f"""
[[sections]]
id = "{PAPER}"
rulebooks = ["SLS"]
ends = ["GUM", "WATTLE"]
intermediate = ["MIDWAY"]
lines = [{{ id = "single" }}]
"""
)
ON_PAPER = f"section={PAPER} line=single"
# By the prefix of its ids: the hour that each starts, and its steps.
SCRIPTS = {
    "rest": (5, "normal"),
    # Version 1 saw nothing in two trains meeting on paper, and let go a train at the middle box.
    "paper": (
        6,
        f"""
        train.entered {ON_PAPER} location=GUM train=101
        train.entered {ON_PAPER} location=WATTLE train=202
        +600 train.arrived section={PAPER} location=WATTLE train=101 complete=true
        train.arrived section={PAPER} location=GUM train=202 complete=true
        +600 train.entered {ON_PAPER} location=GUM train=303
        +600 train.arrived section={PAPER} location=MIDWAY train=303 complete=true
        +600 train.entered {ON_PAPER} location=GUM train=404
        +600 train.entered {ON_PAPER} location=GUM train=404
        +600 train.arrived section={PAPER} location=WATTLE train=404 complete=true
        """,
    ),
    # It blamed a flicker.
    "flicker": (7, "track.occupied track=T1\n+0.4 track.cleared track=T1"),
    "signals": (
        8,
        """
        signal.cleared signal=WG15
        ?signal.cleared signal=TA32
        signal.cleared signal=TA32
        +2 signal.replaced signal=TA32
        signal.replaced signal=WG15
        """,
    ),
    "forms": (
        9,
        f"""
        duty.started by=sig-alder role=signaller location=ALDER
        slw.instituted section={NORTH} blocked_line=down-main by=sig-alder location=ALDER pilot=pilot-1 signals=[]
        form.issued section={NORTH} form=2414 location=ALDER to=sig-alder by=pilot-1
        form.signed section={NORTH} form=2414 location=ALDER by=sig-alder
        ?train.entered section={NORTH} line=up-main location=ALDER train=9141 pilot=pilot-1 accompanied=true
        """,
    ),
    "open": (
        10,
        f"""
        train.entered {ON_PAPER} location=GUM train=505
        work.started section={NORTH} line=down-main work=W1 officer=po-1 signals=[]
        """,
    ),
    # The record ends while WG15's reaction time is running.
    "last": (11, "signal.cleared signal=WG15\ncontrol.detected control=RS1 normal=false"),
}


def main(command):
    def run(*words):
        env = {**os.environ, "LOGNAME": "operator"}
        return subprocess.run([command, *words], check=True, capture_output=True, text=True, env=env).stdout

    railway = layout(LAYOUT)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("layout.toml").write_text(LAYOUT, encoding="utf-8")
        timed = [messages(railway, steps, datetime(2026, 3, 2, hour), name) for name, (hour, steps) in SCRIPTS.items()]
        Path("march.jsonl").write_text("".join(f"{json.dumps(each)}\n" for some in timed for each in some))
        run("init", "layout.toml")
        run("ingest", "march.jsonl")
        run("bundle", "make", "bundle.zip", "--section", WEST, "--from", "2026-03-02 06:30")
        run("bundle", "make", "whole.zip", "--section", PAPER, "--disclose", "all")
        for name in ("bundle.zip", "whole.zip"):
            (STORED / name).write_bytes(Path(name).read_bytes())
        (STORED / "key.pub").write_text(run("key", "show"))
        (STORED / "findings.jsonl").write_text(run("findings", "--format", "jsonl"))
        (STORED / "ledger.db.xz").write_bytes(lzma.compress(Path("safeworking.db").read_bytes()))


if __name__ == "__main__":
    main(sys.argv[1])
