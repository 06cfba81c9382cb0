"""Judges a rough railway's record by the rules, and marks the findings against the world's answer key."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from operator import attrgetter

from adapters.simulation.rough.recorder import ZONE
from adapters.simulation.rough.runs import Played, Run
from adapters.simulation.rough.sites import layout_of
from domain.findings import Finding
from domain.judging import Decision, by_the_gates
from domain.messages.codec import parse
from domain.network import Network
from domain.railway import Railways

START = datetime(2026, 3, 2, 5, tzinfo=ZONE).timestamp()
FAILURES = ("missed", "only queried", "breached", "refused", "held")


@dataclass
class Marked:
    played: Played
    # Refusals of its requests and its probes, and findings on its messages.
    findings: list[Finding] = field(default_factory=list)
    counts: Counter = field(default_factory=Counter)
    # Each failure, and the finding behind it if there is one.
    failures: list[tuple[str, Finding | None]] = field(default_factory=list)

    def fail(self, how, finding=None):
        self.counts[how] += 1
        self.failures.append((how, finding))


class Judge:
    """The world goes its own way whatever a request is told, so a wrong answer is counted and then overruled."""

    def __init__(self, run):
        self.run, self.railways = run, Railways(layout_of([run.site]))
        self.found, self.network = [], None
        self.begin()

    def begin(self):
        """On an empty line, with nothing held."""
        self.finish()
        self.network = Network(self.railways)
        for entry in self.run.opening:
            self.network.judge(self.railways.place(parse(entry.data)))

    def finish(self):
        self.found += self.network.findings() if self.network else []

    def hear(self, played):
        """Says whether the line was left held."""
        last, held = played.record.probes[-1].at, False
        for entry in sorted([*played.record.entries, *played.record.probes], key=attrgetter("at")):
            placed = self.railways.place(parse(entry.data))
            if not entry.fact.request:
                self.network.judge(placed)
                continue
            probe = entry.fact in played.episode.probes
            happens = not probe and (entry.fact.owner is None or entry.fact.owner.lawful)

            def answer(sections, request, at, probe=probe, happens=happens):
                refusals = by_the_gates(sections, request, at).refusals
                self.found += [each for each in refusals if not (probe and self._wants_a_signal(request, each))]
                return Decision(happens)

            before = len(self.found)
            self.network.judge(placed, answer)
            held |= entry.at == last and len(self.found) > before
        return held

    def _wants_a_signal(self, probe, refusal):
        """No signal was cleared for a probe's entry, and that says nothing of what is on the line."""
        return probe.type == "train.entered" and refusal.rule == "RVD-4" and self.run.site.form != "paper"


def marked_run(kind, seed, number, movements):
    run = Run(kind, seed, number, START)
    judge, episodes, whose = Judge(run), [], {}
    for played in run.episodes(movements):
        episodes.append(Marked(played))
        whose |= {entry.data["id"]: episodes[-1] for entry in (*played.record.entries, *played.record.probes)}
        if judge.hear(played):
            judge.begin()  # or one stale hold would fail every episode after it
    judge.finish()
    for finding in judge.found:
        whose.get(finding.message.id, episodes[0]).findings.append(finding)
    for episode in episodes:
        mark(episode)
    return run, episodes


def mark(episode):
    key, counts = episode.played.key, episode.counts
    danger = next((answer for answer in key.answers if not answer.lawful), None)
    whose = {name: number for number, answer in enumerate(key.answers) for name in answer.messages}
    probes = {probe["id"]: probe["time"] for probe in key.probes}
    counts.update(movements=len(key.answers), lawful=len(key.answers) - bool(danger), empty=len({*probes.values()}))
    look_alikes = dict.fromkeys(key.failed_like_an_entry, "failed") | dict.fromkeys(key.backed_like_an_entry, "backed")
    look_alikes |= dict.fromkeys(key.found_like_an_entry, "found")
    drawn, faults = [], defaultdict(dict)
    for finding in episode.findings:
        name, verdict = finding.message.id, finding.verdict
        if name in probes:
            faults["held"].setdefault(probes[name], finding)
        elif danger and name in danger.messages:
            drawn.append((verdict, finding.rule))
        elif danger and name in danger.meanwhile and any(stamp.id in danger.messages for stamp in finding.evidence):
            drawn += [(verdict, finding.rule)] * (verdict == "breach")
        elif (verdict, finding.rule) == ("breach", "RVD-4") and name in look_alikes:
            counts[look_alikes[name]] += 1
        elif verdict in ("breach", "refused"):
            # What belongs to no movement, such as a flicker or a refresh, counts against the episode's first.
            faults["breached" if verdict == "breach" else verdict].setdefault(whose.get(name, 0), finding)
        elif verdict == "discrepancy":
            counts["discrepancies"] += 1
    for how, each in faults.items():
        for finding in each.values():
            episode.fail(how, finding)
    if danger:
        counts["shown" if danger.shown else "not shown"] += 1
    if danger and danger.shown and not any(verdict in ("breach", "refused") for verdict, _ in drawn):
        if danger.means == "starting work" and not danger.asked and ("discrepancy", "XCK-3") in drawn:
            counts["work queried"] += 1  # which is all that the catalogue gives a report of work
        else:
            episode.fail("only queried" if drawn else "missed")
