"""Says which of the product's states are alike. `Search.confirm_the_key` checks that they do have the same future."""

import json
import re
from hashlib import blake2b

from pydantic import TypeAdapter
from pydantic_core import from_json

from domain.occupancy.causes import IN_SEQUENCE, SHORT_GAP
from domain.rulebooks.arc.state import CONTROL
from domain.state import State
from domain.times import SECOND
from tests.exploration.ground import TRAINS


def _all(*names):
    return dict.fromkeys(names, True)


# Counts, what only a duty or a cross-check reads, and what only tells a breach from unproven: both refuse a request.
# `Keys._recent` puts back what has yet to lapse of `vacated` and `replaced`, and `Keys._unseen` the rest of `unseen`.
LEFT_OUT = _all("clock", "pending", "questions", "checked", "failed", "unknown", "crosschecks") | {
    "trains": {"__all__": _all("passed_over")},
    "occupancy": _all("unseen", "lately_out", "never_entered"),
    "signalling": _all("vacated", "replaced", "registers", "spent"),
    "controller": {"working": _all("owed", "lapsed")},
    "pilot": _all("last")
    | {"working": _all("series", "copies", "journeys", "owed", "done", "clear", "last_out", "first_trip")},
}
_STAMP = re.compile(r'\[\d{16}, ?"[^"]*", ?null\]')
_TRAINS_RUN = re.compile(r'"trains_run":[1-9]\d*')
_NUMBER = re.compile("|".join(TRAINS))
_STATE = TypeAdapter(State)


class Keys:
    def __init__(self, service, *, misread):
        """If detection can be `misread` as an entry, that uses up the oldest authority, so their order matters."""
        self.section, self.misread = service.section, misread
        self._keys, self._numbers = {}, {}

    def outline(self, now):
        """The state as text, as a move at this moment would find it, less its times, ids and counts."""
        state = _STATE.dump_json(self.section.state, exclude=LEFT_OUT).decode()
        vacated, replaced = self._recent(now)
        ages = {track: left._replace(at=_age(left.at, now)) for track, left in vacated.items()}
        more = json.dumps([self._same_messages(vacated), ages, replaced, self._unseen(now)])
        return _TRAINS_RUN.sub('"trains_run":1', _STAMP.sub("1", f"[{state}, {more}]"))

    def key(self, outline):
        """One number for all the outlines that differ only in the order that things were noted in."""
        digest = blake2b(outline.encode(), digest_size=16).digest()
        if digest not in self._keys:
            state, (same, *rest) = from_json(outline)
            state["passings"].sort(key=lambda passing: passing[: 1 if self.misread else 2])
            state["signalling"]["awaited"].sort()
            state["controller"]["authorities"].sort(key=lambda each: each["location" if self.misread else "id"])
            in_order = json.dumps([state, sorted(map(sorted, same)), rest], sort_keys=True)
            self._keys[digest] = self._numbers.setdefault(in_order, len(self._numbers))
        return self._keys[digest]

    def _recent(self, now):
        """The tracks that cleared, and the signals that went back, lately enough to be read.

        A train that ran off the line is read for longer, but only by a report of a train that never entered, and no
        study makes one.
        """
        plan, seen = self.section.plan, self.section.state.signalling

        def lasts(track, left):
            there = left.occupation
            may_come_on = left.how and there.direction in plan.spots[track].first_for and not there.arrived
            return IN_SEQUENCE if may_come_on else plan.reaction

        vacated = {track: left for track, left in seen.vacated.items() if now - left.at <= lasts(track, left)}
        return vacated, sorted(signal for signal, went in seen.replaced.items() if now - went.at <= plan.reaction)

    def _unseen(self, now):
        """Each train that is out of sight, with the age of a gap in the feed for as long as that is a short one."""
        return [
            (*each[:-1], each.why == "feed" and now - each.since.at <= SHORT_GAP and _age(each.since.at, now))
            for each in self.section.state.occupancy.unseen
        ]

    def _same_messages(self, vacated):
        """The rules tell one movement from another by the message that began it. This keeps which are the same."""
        state, named = self.section.state, {}
        seen = state.signalling
        origins = [(there.origin, track) for track, there in seen.occupations.items()]
        origins += [(there.was, f"was {track}") for track, there in seen.occupations.items() if there.was]
        origins += [(entry.seen, f"entry {track}") for track, entry in seen.entries.items()]
        origins += [(left.occupation.origin, f"left {track}") for track, left in vacated.items()]
        origins += [(each.occupation.origin, f"unseen {n}") for n, each in enumerate(state.occupancy.unseen)]
        origins += [(train.origin, f"train {name}") for name, train in state.trains.items() if train.origin]
        for origin, name in origins:
            named.setdefault(origin, []).append(name)
        for authority in CONTROL.of(self.section).authorities:
            if authority.started in named and not authority.used:
                named[authority.started].append(authority.id)
            if authority.issued in seen.spent:
                named[authority.issued] = [f"spent {authority.id}"]
        return list(named.values())


def _age(at, now):
    return round((now - at) / SECOND)


def renumbered(outline, numbers):
    return _NUMBER.sub(lambda found: numbers[found[0]], outline) if numbers else outline
