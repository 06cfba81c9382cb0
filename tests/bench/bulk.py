"""Ingest, audit, verify and rebuild, beside the baselines."""

import json
import time
from itertools import islice
from statistics import median

from adapters.ledger.ledger import Ledger
from safeworking.answers import Submission
from tests.bench import baselines
from tests.bench.running import run, say, simulate
from tests.support.answers import marked

BASELINE_EVENTS = 100_000
SINGLES = 2000
BASELINES = {
    "batched": "Plain eventsourcing, 1,000 events a save",
    "replay": "Plain eventsourcing, replaying its aggregates",
    "cached": "Plain eventsourcing, cached, one event a save",
    "bare batched": "Bare driver, 1,000 rows a commit",
    "bare single": "Bare driver, one row a commit",
}
# Each command's baseline, and how many times as fast it must be.
TARGETS = {"ingest": ("batched", 1.5), "audit": ("batched", 3), "verify": ("replay", 1), "rebuild": ("replay", 1)}


def network(folder, messages):
    return simulate(folder, messages, "--sections", baselines.SECTIONS)


def measure(stores, messages, count):
    """A machine's speed drifts, so each round has baselines of its own, and each ratio is taken within a round."""
    rounds, store = [_round(stores, messages) for _ in range(count)], stores.name

    def middle(name, part=None):
        return median(getattr(each[name], part) if part else each[name] for each in rounds)

    def spread(ratio):
        ratios = [ratio(each) for each in rounds]
        return f"{median(ratios):.2f} x ({min(ratios):.2f} to {max(ratios):.2f})"

    for name, work in BASELINES.items():
        say(store, work, f"{middle(name):,.0f}/s", "baseline")
    for name, (plain, target) in TARGETS.items():
        if name in rounds[0]:
            measured = f"{messages / middle(name, 'seconds'):,.0f}/s, {middle(name, 'megabytes'):.0f} MB"
            ratio = spread(lambda each, name=name, plain=plain: messages / each[name].seconds / each[plain])
            say(store, f"`{name}`", measured, f"{ratio} plain; target {target}")
        if (tenth := f"{name} tenth") in rounds[0]:
            ratio = spread(lambda each, name=name, tenth=tenth: each[name].seconds / each[tenth].seconds)
            measured = f"{ratio} the time, from {middle(tenth, 'megabytes'):.0f} MB"
            say(store, "... against a tenth of the messages", measured, "target 11 x, under 500 MB")
    say(store, "Stored size", f"{middle('size') / messages:.0f} bytes a message")
    ratio = spread(lambda each: each["young"] / each["cached"])
    say(store, "One request, in process", f"{middle('young'):,.0f}/s", f"{ratio} cached plain; target 1")
    ratio = spread(lambda each: each["old"] / each["young"])
    say(store, "... with 100 times the history", f"{middle('old'):,.0f}/s", f"{ratio} the rate above; target 1")
    if not stores.postgres:
        _planted(network(stores.folder, messages))


def _round(stores, messages):
    traffic, tenth, hundredth = (network(stores.folder, messages // share) for share in (1, 10, 100))
    found = _baselines(stores, traffic)
    if not stores.postgres:
        found["audit"], found["audit tenth"] = _audited(traffic), _audited(tenth)
    db, found["ingest"] = stores.filled(traffic)
    smaller, found["ingest tenth"] = stores.filled(tenth)
    found |= {"size": stores.size(db), "verify": run("verify", "--db", db), "rebuild": run("rebuild", "--db", db)}
    young, _ = stores.filled(hundredth)
    found["young"], found["old"] = _requests(young, db)
    for each in (db, smaller, young):
        stores.drop(each)
    return found


def _audited(traffic):
    files = (traffic / "layout.toml", traffic / "messages.jsonl")
    return run("audit", *files, "--format", "jsonl", output=traffic / "findings.jsonl", status=(0, 1))


def _planted(traffic):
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
    return plain | {f"bare {name}": rate for name, rate in bare.items()}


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
