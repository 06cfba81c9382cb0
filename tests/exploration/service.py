"""The product's own rules, asked and told one message at a time."""

from datetime import datetime

from domain.as_read import AsRead
from domain.layout import Layout
from domain.messages import TYPES
from domain.messages.base import Observation
from domain.messages.codec import parse
from domain.plan import equipment_of
from domain.railway import Railways
from domain.rules.shelf import shelf
from domain.state import State
from domain.times import SECOND, micros, moment
from tests.exploration.moves import say

# Moves are far enough apart for every reaction time and wait to have run out. One move's messages are well inside one.
MOVE, MESSAGE = 60 * SECOND, SECOND // 10
# From the start of a bob or a flicker to its end.
MOMENT = 2 * SECOND
AT_REST = {
    "track": lambda name: say("track.cleared", track=name),
    "signal": lambda name: say("signal.replaced", signal=name),
    "points": lambda name: say("points.detected", points=name, lie="normal"),
    "control": lambda name: say("control.detected", control=name, normal=True),
    "staff": lambda name: say("staff.restored", staff=name),
    "release": lambda name: say("release.restored", release=name),
}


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
        self._messages = {}
        # If this is made a set, it gathers each set of rules that refused a request together, or put a signal back.
        self.refusing = None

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
        for findings in (
            self.section.found,
            self.section.withdrawn,
            self.section.run_raised,
            self.section.run_withdrew,
        ):
            findings.clear()

    def save(self):
        return self.section.state.to_bytes()

    def accepts(self, said, at):
        message, gates = self._message(said)
        section = self.section
        section.now, section.asked = section.now._replace(at=at), True
        unmet = (rule for rule, gate in gates for condition in gate(section, message) if not condition.held)
        try:
            if self.refusing is None:
                return next(unmet, None) is None
            self.refusing.add(rules := frozenset(unmet))
            return not rules
        finally:
            section.asked = False

    def tell(self, said, at):
        self.section.fold(self._message(said)[0], at)

    def must_go_back(self):
        """The signals at proceed that a held rule no longer allows."""
        broken = self.section.state.signalling.broken
        if self.refusing is not None:
            self.refusing.update(map(frozenset, broken.values()))
        return {signal for signal, rules in broken.items() if rules}
