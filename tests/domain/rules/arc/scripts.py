"""Steps and layouts that the ARC tests share. A step ends in `=> [unproven] RULE...` if it should draw those gates."""

from functools import cache

from domain.messages import TYPES
from domain.messages.base import Observation
from tests.support import script

DUTIES = ("ARC-18", "ARC-19")
SAMPLE = (script.LAYOUTS / "controller-working.toml").read_text(encoding="utf-8")
TWO_PLACES = SAMPLE.replace('["ELM"]', '["ELM", "FIR"]')
WITH_RVD = SAMPLE.replace('["ARC"]', '["ARC", "RVD"]')
WITH_VIC = SAMPLE.replace('["ARC"]', '["ARC", "VIC"]')
WITH_EXIT = SAMPLE.replace(
    '{ id = "FE6",', '{ id = "DU9", kind = "exit", direction = "up", points = { DU11 = "normal" } }, { id = "FE6",'
)
PAPER = "\n".join(line for line in SAMPLE.splitlines() if not line.startswith(("tracks", "signals")))

ON_DUTY = "normal\nduty.started by=nc-1 role=network_controller\n"
BLOCKED = "signal.blocked signal=DU4\nsignal.blocked signal=FE6\n"
ASSURED = "assurance.given what=[communication,protection_officers,traffic_restrained,controllers,workers] by=nc-1\n"
READY = ON_DUTY + BLOCKED + ASSURED
INSTITUTE = "slw.instituted blocked_line=down-main by=nc-1"
WORKING = f"{READY}{INSTITUTE}\n"
ON_PAPER = f"{ON_DUTY}{ASSURED}{INSTITUTE}\n"
UNBLOCKED = "signal.unblocked signal=DU4\nsignal.unblocked signal=FE6\n"
ESTABLISH = "noncrossing.established location=ELM approved_by=delegate-1 worker=cw-elm"
DIVIDED = f"{WORKING}{ESTABLISH}\n"
UP_TRAIN_IN = """
    signal.cleared signal=FE6
    train.entered line=up-main location=FERN train=2202
    +1 signal.replaced signal=FE6
"""

layout = cache(script.layout)


def issue(number="M1", train="2201", start="DUNE", limit="FERN", more=""):
    details = "route=main points=[] signals=[] speed_kmh=null crossings=faulty reports=[]"
    return f"authority.issued authority={number} train={train} location={start} limit={limit} by=nc-1 {details} {more}"


def authorised(number="M1", train="2201", start="DUNE", limit="FERN", more=""):
    return f"""
        noncrossing.advised train={train}
        {issue(number, train, start, limit, more)}
        authority.read_back authority={number}
    """


def sent(number="M1", train="2201", limit="FERN"):
    return f"{authorised(number, train, limit=limit)}train.entered line=up-main location=DUNE train={train}\n"


def out(train="2201", at="FERN"):
    return f"exit.authorised train={train} by=nc-1\ntrain.arrived location={at} train={train} complete=true\n"


def messages(steps, toml=SAMPLE):
    return script.messages(layout(toml), "\n".join(line.partition("=>")[0] for line in steps.splitlines()))


def findings(steps, toml=SAMPLE):
    return script.judged(layout(toml), messages(steps, toml)).findings()


def check(steps, toml=SAMPLE):
    """Judges the steps as reports, then as requests. Each draws exactly the gates that it is marked with."""
    expected = set()
    lines = steps.splitlines()
    for number, line in enumerate(lines):
        if marks := line.partition("=>")[2].split():
            name = messages("\n".join(lines[: number + 1]), toml)[-1]["id"]
            verdict = marks.pop(0) if marks[0] == "unproven" else "breach"
            expected |= {(name, rule, verdict) for rule in marks}
    reports = messages(steps, toml)
    requests = [each if issubclass(TYPES[each["type"]], Observation) else each | {"request": True} for each in reports]
    for data, wanted in ((reports, expected), (requests, {(name, rule, "refused") for name, rule, _ in expected})):
        found = [f for f in script.judged(layout(toml), data).findings() if f.verdict != "discrepancy"]
        gates = [f for f in found if f.verdict != "unproven" or f.rule not in (*DUTIES, "RVD-10")]
        assert {(f.message.id, f.rule, f.verdict) for f in gates} == wanted, [f.explanation for f in gates]
