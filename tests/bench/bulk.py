"""Ingest, audit, verify and rebuild, beside the baselines."""

import json
import time
from itertools import islice

from adapters.ledger.ledger import Ledger
from adapters.ledger.submissions import Submission
from tests.bench import baselines
from tests.bench.running import run, say, simulate
from tests.support.answers import marked

BASELINE_EVENTS = 100_000
SINGLES = 2000


def network(folder, messages):
    return simulate(folder, messages, "--sections", baselines.SECTIONS)


def measure(stores, messages):
    traffic, store = network(stores.folder, messages), stores.name
    plain = _baselines(stores, traffic)
    db, ingest = stores.filled(traffic)
    _rate(store, "`ingest`", messages, ingest, plain["batched"], 1.5)
    say(store, "Stored size", f"{stores.size(db) / messages:.0f} bytes a message")
    if not stores.postgres:
        audit(stores.folder, messages, plain["batched"])
    _rate(store, "`verify`", messages, run("verify", "--db", db), plain["replay"], 1)
    _rate(store, "`rebuild`", messages, run("rebuild", "--db", db), plain["replay"], 1)
    smaller, tenth = stores.filled(network(stores.folder, messages // 10))
    stores.drop(smaller)
    say(store, "`ingest`, ten times the messages", *_growth(ingest, tenth))
    young, _ = stores.filled(network(stores.folder, messages // 100))
    short, long = _requests(young, db)
    say(store, "One request, in process", f"{short:,.0f}/s", f"{short / plain['cached']:.2f} x cached plain; target 1")
    say(store, "... with 100 times the history", f"{long:,.0f}/s", f"{long / short:.2f} x the rate above; target 1")
    stores.drop(young)
    stores.drop(db)


def audit(folder, messages, baseline):
    def audited(traffic):
        files = (traffic / "layout.toml", traffic / "messages.jsonl")
        return run("audit", *files, "--format", "jsonl", output=traffic / "findings.jsonl", status=(0, 1))

    traffic = network(folder, messages)
    whole = audited(traffic)
    _rate("none", "`audit`", messages, whole, baseline, 3)
    say("none", "`audit`, ten times the messages", *_growth(whole, audited(network(folder, messages // 10))))
    answers = (traffic / "answers.jsonl").read_text().splitlines()
    missed, stray = marked((traffic / "findings.jsonl").read_text().splitlines(), answers)
    found = f"{len(answers) - len(missed):,} of {len(answers):,} found"
    say("none", "Planted violations", found, f"{len(stray)} breaches, refusals or discrepancies elsewhere")


def national_day(stores, messages):
    db, ingest = stores.filled(network(stores.folder, messages))
    measured = f"{ingest.seconds:.0f} s, {ingest.megabytes:.0f} MB, {stores.size(db) / messages:.0f} bytes a message"
    say(stores.name, f"`ingest` of {messages:,} messages", measured, f"{messages / ingest.seconds:,.0f}/s")
    stores.drop(db)


def _baselines(stores, traffic):
    with (traffic / "messages.jsonl").open() as lines:
        sample = [json.loads(line) for line in islice(lines, BASELINE_EVENTS)]
    db = stores.new()
    plain, bare = baselines.plain(db, sample, SINGLES), baselines.bare(db, sample, SINGLES)
    stores.drop(db)
    for work, rate in {
        "Plain eventsourcing, 1,000 events a save": plain["batched"],
        "Plain eventsourcing, replaying its aggregates": plain["replay"],
        "Plain eventsourcing, cached, one event a save": plain["cached"],
        "Bare driver, 1,000 rows a commit": bare["batched"],
        "Bare driver, one row a commit": bare["single"],
    }.items():
        say(stores.name, work, f"{rate:,.0f}/s", "baseline")
    return plain


def _rate(store, work, messages, done, baseline, target):
    rate = messages / done.seconds
    say(store, work, f"{rate:,.0f}/s, {done.megabytes:.0f} MB", f"{rate / baseline:.2f} x plain; target {target}")


def _growth(whole, tenth):
    measured = f"{whole.seconds / tenth.seconds:.1f} x the time, {tenth.megabytes:.0f} to {whole.megabytes:.0f} MB"
    return measured, "target 11 x, under 500 MB"


def _requests(*dbs):
    """Requests a second on each ledger, taken in turns: to clear a signal, and to block and unblock it."""
    ledgers, spent = [Ledger.open(db) for db in dbs], [0.0] * len(dbs)
    signals = [name for plan in ledgers[0].railways.latest.plans.values() for name in list(plan.signals)[:1]]
    acts = [(kind, name) for kind in ("signal.cleared", "signal.blocked", "signal.unblocked") for name in signals]
    for turn in range(1 + SINGLES // len(acts)):
        for which, ledger in enumerate(ledgers):
            start = time.perf_counter()
            for number, (kind, name) in enumerate(acts):
                ledger.submit(Submission({"id": f"ask-{turn}-{number}", "type": kind, "signal": name, "request": True}))
            spent[which] += (time.perf_counter() - start) * bool(turn)  # the first turn loads the sections
            replaced = {"type": "signal.replaced", "time": ledger.read.entry(ledger.size()).timestamp}
            ledger.record([Submission(replaced | {"id": f"stop-{turn}-{name}", "signal": name}) for name in signals])
    for ledger in ledgers:
        ledger.close()
    return [SINGLES // len(acts) * len(acts) / seconds for seconds in spent]
