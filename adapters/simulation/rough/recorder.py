"""Turns an episode's true history into the messages that a rough railway would have kept of it."""

import random
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from operator import attrgetter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from adapters.simulation.rough.crew import CONTROLLER
from adapters.simulation.rough.detection import Detection
from adapters.simulation.rough.episodes import AFTER_A_GAP_S
from adapters.simulation.rough.history import Episode, Fact
from adapters.simulation.rough.sites import SKEW_S, TIMEZONE, Site
from adapters.simulation.shift import signaller

ZONE = ZoneInfo(TIMEZONE)
REFRESH_S = 2
_EQUIPMENT = ("track", "signal", "points", "control", "staff", "release")


class Entry(NamedTuple):
    """A message, the time that it gives, and the fact that it tells of."""

    at: float
    data: dict[str, Any]
    fact: Fact


class Record(NamedTuple):
    entries: list[Entry]
    probes: list[Entry]
    # From the loss of the feed to the end of the refresh.
    gap: tuple[float, float] | None


def at_rest(site: Site, at: float) -> Iterator[Fact]:
    """What each piece of equipment reports when nothing is going on."""
    reports: list[tuple[str, dict[str, Any]]] = [
        ("release.restored", {"release": key}) for key in site.section.releases
    ]
    for line in site.section.lines:
        controls = [*line.releasing_switches, *line.traps, *filter(None, (s.block_control for s in line.signals))]
        reports += [("track.cleared", {"track": name}) for name in line.tracks]
        reports += [("signal.replaced", {"signal": signal.id}) for signal in line.signals]
        reports += [("points.detected", {"points": name, "lie": "normal"}) for name in line.points]
        reports += [("control.detected", {"control": name, "normal": True}) for name in controls]
        reports += [("staff.restored", {"staff": staff.id}) for staff in line.staffs]
    return (Fact(at, kind, fields, None, "telemetry") for kind, fields in reports)


def _equipment(fact: Fact) -> str:
    return next(str(fact.fields[key]) for key in _EQUIPMENT if key in fact.fields)


class Recorder:
    def __init__(self, site: Site, chance: random.Random) -> None:
        self.site, self.chance = site, chance
        self._count = 0

    def opening(self, at: float, *, telemetry: bool) -> list[Entry]:
        posts = [{"by": signaller(place), "role": "signaller", "location": place} for place in self.site.section.places]
        posts.append({"by": CONTROLLER, "role": "train_controller"})
        facts = [Fact(at, "duty.started", post, None, "always") for post in posts]
        return [self._entry(at, fact) for fact in (*facts, *(at_rest(self.site, at) if telemetry else ()))]

    def record(self, episode: Episode, detection: Detection) -> Record:
        outlook, probes = episode.outlook, episode.probes
        kept = {"always": True, "register": outlook.register, "telemetry": outlook.telemetry}
        facts, gap = [fact for fact in episode.facts if kept[fact.channel]], self._gap(episode)
        if outlook.telemetry:
            facts += detection.facts(gap)
        if "skew" in outlook.faults:
            facts = self._skewed(facts)
        if gap:
            facts = self._with_a_gap(sorted(facts, key=attrgetter("at")), *gap)
        if gap and not episode.outage:
            # With no feed to ask against, people act on what they can see and write it down.
            unheard = range(int(gap[0]) - 1, int(gap[1]) + AFTER_A_GAP_S)
            for fact in facts:
                fact.request &= int(fact.at) not in unheard or not (fact.owner is None or fact.owner.lawful)
            probes = [probe for probe in probes if int(probe.at) not in unheard]
        timed = []
        for fact in sorted(facts, key=attrgetter("at")):
            loose = outlook.to_the_minute and fact.channel != "telemetry" and not fact.request
            timed.append((fact.at // 60 * 60 if loose else fact.at, fact, loose))
        entries = [self._entry(at, fact, loose=loose) for at, fact, loose in sorted(timed, key=lambda each: each[0])]
        return Record(entries, [self._entry(probe.at, probe) for probe in probes], gap)

    def _entry(self, at: float, fact: Fact, *, loose: bool = False) -> Entry:
        self._count += 1
        time = datetime.fromtimestamp(at, ZONE).isoformat(timespec="milliseconds")
        data: dict[str, Any] = {"id": f"{self.site.section.id}/{self._count}", "type": fact.type, "time": time}
        if loose:
            data["precision"] = "minute"
        if fact.request:
            data["request"] = True
        return Entry(at, data | fact.fields, fact)

    def _gap(self, episode: Episode) -> tuple[float, float] | None:
        if episode.outage or "gaps" not in episode.outlook.faults:
            return episode.outage
        latest = episode.probes[-1].at - AFTER_A_GAP_S - 2
        start = self.chance.uniform(episode.start + 1, latest - REFRESH_S - 1)
        return start, min(latest, start + REFRESH_S + self.chance.choice([15, 90, 600]) * self.chance.random() + 0.1)

    def _skewed(self, facts: list[Fact]) -> list[Fact]:
        """Each piece of equipment has a clock of its own, so its own reports keep their order and their intervals."""
        clocks: dict[str, float] = {}
        for fact in facts:
            if fact.channel == "telemetry" and not fact.request:
                fact.at += clocks.setdefault(_equipment(fact), self.chance.uniform(-0.49, 0.49) * SKEW_S)
        return facts

    def _with_a_gap(self, facts: list[Fact], start: float, end: float) -> list[Fact]:
        """Each piece of equipment comes back at its own moment, and says how it then stands."""
        latest = {_equipment(fact): fact for fact in at_rest(self.site, start)}
        back = {name: self.chance.uniform(end - REFRESH_S, end) for name in latest}
        kept = [Fact(start, "feed.lost", {"section": self.site.section.id}, None, "telemetry")]
        for fact in facts:
            if fact.channel != "telemetry" or (fact.request and fact.owner and not fact.owner.lawful):
                kept.append(fact)
                continue
            name = _equipment(fact)
            if fact.at < back[name]:
                latest[name] = fact
            if not start <= fact.at < back[name]:
                kept.append(fact)
        says_first = self.chance.random() < 0.5
        for name, fact in latest.items():
            first = {"first": True} if says_first and fact.type.startswith(("track.", "signal.")) else {}
            kept.append(replace(fact, at=back[name], fields=fact.fields | first, request=False, opens=False))
        return kept
