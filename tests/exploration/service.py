"""The product's own rules, asked and told one message at a time, and a key that says which of its states are alike."""

import json
import re
from datetime import datetime
from hashlib import blake2b

from pydantic import TypeAdapter
from pydantic_core import from_json

from domain.as_read import AsRead
from domain.layout import Layout
from domain.messages import TYPES
from domain.messages.base import Observation
from domain.messages.codec import parse
from domain.plan import equipment_of
from domain.railway import Railways
from domain.rulebooks.arc.state import CONTROL
from domain.rules.shelf import shelf
from domain.state import State
from domain.times import SECOND, micros, moment
from tests.exploration.ground import TRAINS
from tests.exploration.moves import say

# Moves are far enough apart for every reaction time and wait to have run out. One move's messages are well inside one.
MOVE, MESSAGE = 60 * SECOND, SECOND // 10
AT_REST = {
    "track": lambda name: say("track.cleared", track=name),
    "signal": lambda name: say("signal.replaced", signal=name),
    "points": lambda name: say("points.detected", points=name, lie="normal"),
    "control": lambda name: say("control.detected", control=name, normal=True),
    "staff": lambda name: say("staff.restored", staff=name),
    "release": lambda name: say("release.restored", release=name),
}


def _all(*names):
    return dict.fromkeys(names, True)


# What the key leaves out: counts, what only a duty or a cross-check reads, and what has lapsed a minute later.
# `search.confirm_the_key` checks that states which differ only in these do have the same future.
LEFT_OUT = _all("clock", "pending", "checked", "failed", "unknown", "crosschecks") | {
    "signalling": _all("vacated", "replaced", "registers", "spent"),
    "controller": {"working": _all("owed", "lapsed")},
    "pilot": _all("last")
    | {"working": _all("series", "copies", "journeys", "owed", "done", "clear", "last_out", "first_trip")},
}
_STAMP = re.compile(rb'\[\d{16},"[^"]*",null\]')
_TRAINS_RUN = re.compile(rb'"trains_run":[1-9]\d*')
_STATE = TypeAdapter(State)


class Quiet(AsRead):
    """A section that saves itself the words: here, only whether a request is accepted matters."""

    def clock(self, stamp):
        return ""

    def _judge(self, judges, message):
        pass


class Service:
    def __init__(self, layout):
        self.layout = Layout.model_validate(layout)
        railways = Railways(self.layout)
        self.zone, self.id = railways.zone, self.layout.sections[0].id
        self.dawn = micros(datetime(2026, 3, 2, 6, tzinfo=self.zone))
        self.section = Quiet(railways.plans_of(self.id))
        self._messages, self._keys, self._numbers = {}, {}, {}
        # If this is made a set, it gathers the rules that were ever alone in refusing, or that put a signal back.
        self.decisive = None

    def at_rest(self):
        equipment = dict.fromkeys(equipment_of(self.layout.sections[0]))
        return [AT_REST[kind](name) for kind, name in equipment if kind in AT_REST]

    def data(self, said, number=0, at=None, *, request=True):
        """The message as it would stand in a file."""
        kind, fields = said
        model, time = TYPES[kind], moment(at or self.dawn, self.zone)
        data = {"id": f"m{number}", "type": kind, "time": time.isoformat()}
        if request and not issubclass(model, Observation):
            data["request"] = True
        if "section" in model.model_fields and model.model_fields["section"].is_required():
            data["section"] = self.id
        return data | dict(fields)

    def _message(self, said):
        if said not in self._messages:
            message = parse(self.data(said))
            judges = shelf().under(self.section.plan.rulebooks).agenda(type(message))[0] if message.request else ()
            self._messages[said] = message, [(rule, check) for rule, kind, check in judges if kind == "gate"]
        return self._messages[said]

    def load(self, saved, at):
        self.section.state = State.from_bytes(saved)
        self.section.advance(at)
        self.section.found.clear()

    def save(self):
        return self.section.state.to_bytes()

    def accepts(self, said, at):
        message, gates = self._message(said)
        section = self.section
        section.now = section.now._replace(at=at)
        refusing = (rule for rule, gate in gates for condition in gate(section, message) if not condition.held)
        if self.decisive is None:
            return next(refusing, None) is None
        if len(rules := set(refusing)) == 1:
            self.decisive |= rules
        return not rules

    def tell(self, said, at):
        self.section.fold(self._message(said)[0], at)

    def must_go_back(self):
        """The signals at proceed that a held rule no longer allows."""
        broken = self.section.state.signalling.broken
        if self.decisive is not None:
            self.decisive.update(rule for rules in broken.values() for rule in rules)
        return {signal for signal, rules in broken.items() if rules}

    def outline(self):
        """The state as text, less its times, ids and counts."""
        text = _STATE.dump_json(self.section.state, exclude=LEFT_OUT)
        text = _TRAINS_RUN.sub(b'"trains_run":1', _STAMP.sub(b"1", text))
        return f"[{text.decode()}, {json.dumps(self._same_messages())}]"

    def key(self, outline):
        """One number for all the outlines that differ only in the order that things were noted in."""
        digest = blake2b(outline.encode(), digest_size=16).digest()
        if digest not in self._keys:
            state, same = from_json(outline)
            state["passings"].sort()
            state["controller"]["authorities"].sort(key=lambda authority: authority["id"])
            in_order = json.dumps([state, sorted(map(sorted, same))], sort_keys=True)
            self._keys[digest] = self._numbers.setdefault(in_order, len(self._numbers))
        return self._keys[digest]

    def _same_messages(self):
        """The rules tell one movement from another by the message that began it. This keeps which are the same."""
        seen, named = self.section.state.signalling, {}
        for track, occupation in seen.occupations.items():
            named.setdefault(occupation.origin, []).append(track)
        for track, entry in seen.entries.items():
            named.setdefault(entry.seen, []).append(f"entry {track}")
        for authority in CONTROL.of(self.section).authorities:
            if authority.started in named and not authority.used:
                named[authority.started].append(authority.id)
            if authority.issued in seen.spent:
                named[authority.issued] = [f"spent {authority.id}"]
        return list(named.values())


def exchanged(text):
    return text.replace(TRAINS[0], "\0").replace(TRAINS[1], TRAINS[0]).replace("\0", TRAINS[1])
