"""What is outstanding in a controller's working, found by putting the next acts to the rules as requests."""

from collections.abc import Iterator
from typing import Any

from domain.checklist import Ask, Checklist, Goal, Step
from domain.findings import Condition
from domain.layout import OPPOSITE, Direction
from domain.messages.codec import parse
from domain.rulebooks.arc import blocks, duties
from domain.rulebooks.arc.messages import DETAILS
from domain.rulebooks.arc.movements import authorities_of
from domain.rulebooks.arc.state import CONTROL, Authority, ControllerWorking
from domain.rules import traffic
from domain.scene import Scene
from domain.state.common import Train
from domain.times import moment

REMINDERS = (
    "Keep the working between the best crossovers on either side of the unavailable line.",
    "Put up a station limits sign wherever no running signal protects the crossover, and tell crews where it is.",
    "Each crew checks for itself that its route is set.",
    "Right-direction crews obey the intermediate signals.",
    "A worker at a non-crossing location stands somewhere safe, in clear view of approaching crews.",
    "That worker gives a proceed handsignal only once sure that the block ahead is clear.",
)
# Stand-ins, for what only the person making the real request knows.
NEXT_TRAIN = "(next)"
NOBODY = "the network controller"

Act = dict[str, Any]


def checklist(scene: Scene, ask: Ask) -> Checklist | None:
    """None when no working of this rulebook is in force."""
    working = CONTROL.of(scene).working
    if working is None:
        return None
    desk = _Desk(scene, ask, working)
    return Checklist(
        rulebook="ARC",
        status="in force, planned" if working.planned else "in force",
        blocked_line=working.blocked_line,
        single_line=working.single_line,
        instituted_at=working.instituted.at,
        instituted_by=working.by,
        pilot=None,
        pilot_at=None,
        forms=[],
        authorities=[_in_words(scene, authority) for authority in CONTROL.of(scene).authorities]
        + [blocks.a_passing(scene, passing)[0] for passing in desk.passings],
        trains=[traffic.whereabouts(scene, known) for known in desk.known],
        goals=list(desk.goals()),
        duties=list(desk.duties()),
        steps=list({step.title: step for step in desk.steps()}.values()),
        reminders=REMINDERS,
    )


def _in_words(scene: Scene, authority: Authority) -> str:
    stages = [
        (authority.completed, "to be fulfilled"),
        (authority.started, "in use"),
        (authority.read_back, "read back"),
    ]
    stage = next((said for stamp, said in stages if stamp), "not yet read back")
    said = f"{authority.id}: train {authority.train} from {authority.location} to {authority.limit}"
    return f"{said}, issued at {scene.clock(authority.issued)}, {stage}"


class _Desk:
    """The controller's view of one working."""

    def __init__(self, scene: Scene, ask: Ask, working: ControllerWorking) -> None:
        self.scene, self.ask, self.working = scene, ask, working
        self.plan, self.facts = scene.plan, CONTROL.of(scene)
        self.line = blocks.single_line(scene, working)
        self.right: Direction = self.line.normal_direction or "down"
        self.wrong = OPPOSITE[self.right]
        self.controller = scene.holder(blocks.CONTROLLER)
        lines = (working.single_line, working.blocked_line)
        self.known = [known for line in lines for known in traffic.known_trains(scene, line)]
        self.passings = blocks.unused_passings(scene, *lines)
        self.trains = [
            train for train in scene.state.trains.values() if train.line == self.line.id and not train.detached
        ]

    def unmet(self, act: Act) -> list[tuple[str, Condition]]:
        blanks = {"authority": NEXT_TRAIN, **dict.fromkeys(DETAILS)} if act["type"] == "authority.issued" else {}
        time = moment(max(self.scene.now.at, self.scene.state.clock), self.plan.zone)
        request = parse({"id": "?", "time": time, "request": True, "by": self.controller or NOBODY, **blanks, **act})
        return [(rule, each) for rule, conditions in self.ask(request).items() for each in conditions if not each.held]

    def act(self, kind: str, **fields: Any) -> Act:
        return {"type": kind, "section": self.plan.id, **fields}

    def by_controller(self, title: str, act: Act) -> Step:
        return Step(title, self.controller, act | ({"by": self.controller} if self.controller else {}))

    def waiting(self) -> Iterator[tuple[str, Act]]:
        """The trains that are authorised in and have not yet entered."""
        for each in self.facts.authorities:
            if each.location in self.plan.ends and not each.used:
                yield each.train, self.entry(each.train, each.direction, track_vehicle=each.direction == self.right)
        for passing in traffic.unused_passings(self.scene, self.line.id, self.right):
            yield passing.train, self.entry(passing.train, self.right)

    def entry(self, train: str, direction: Direction, *, track_vehicle: bool = False) -> Act:
        act = self.act("train.entered", line=self.line.id, location=self.plan.start_of(direction), train=train)
        return act | ({"track_vehicle": True} if track_vehicle else {})

    def next_boundary(self, after: int, direction: Direction) -> str:
        block = blocks.blocks_over(self.scene, self.line, direction, blocks.Stretch(after, after + 1))
        return self.plan.places_towards(direction)[block.end]

    def authority_from(self, place: str, train: str) -> Act:
        limit = self.next_boundary(blocks.position(self.scene, self.wrong, place), self.wrong)
        return self.act("authority.issued", train=train, location=place, limit=limit)

    def onward(self, train: Train) -> tuple[str, Act]:
        """The next place that a train must be let past, and the report of its doing so."""
        place = self.next_boundary(blocks.under(self.scene, train).start, train.direction)
        kind = "train.arrived" if place in self.plan.ends else "train.passed"
        return place, self.act(kind, location=place, train=train.id, complete=True)

    def goals(self) -> Iterator[Goal]:
        for end in self.plan.ends:
            waiting = [(train, act) for train, act in self.waiting() if act["location"] == end]
            for name, act in waiting:
                yield Goal(f"Train {name} enters from {end}", self.unmet(act))
            if not waiting:
                yield Goal(f"The next train enters from {end}", self.unmet(self.letting_in(end)))
        for train in self.trains:
            place, act = self.onward(train)
            yield Goal(
                f"Train {train.id} {'leaves at' if place in self.plan.ends else 'passes'} {place}", self.unmet(act)
            )
        yield Goal("Normal working resumes", self.unmet(self.act("slw.ended")))

    def letting_in(self, end: str) -> Act:
        """The act that lets a train in at an end: an authority, a cleared signal or, with no signal, its entry."""
        if self.plan.heading_from(end) == self.wrong:
            return self.authority_from(end, NEXT_TRAIN)
        signals = blocks.leading_in(self.line)
        if signals and not any(self.scene.shows(signal.id) == "proceed" for signal in signals):
            clearings = [{"type": "signal.cleared", "signal": signal.id} for signal in signals]
            return min(clearings, key=lambda act: len(self.unmet(act)))
        return self.entry(NEXT_TRAIN, self.right)

    def duties(self) -> Iterator[tuple[str, Condition]]:
        for train, act in self.waiting():
            way = self.plan.heading_from(act["location"])
            for condition in duties.preparation(self.scene, self.working, train, way):
                if not condition.held:
                    yield "ARC-18", condition._replace(text=f"train {train}: {condition.text}")
        yield from (("ARC-18", condition) for condition in duties.still_owed(self.working))

    def steps(self) -> Iterator[Step]:
        if self.controller is None:
            yield Step("Sign on as network controller", None, {"type": "duty.started", "role": "network_controller"})
        for authority in self.facts.authorities:
            yield from self._for_authority(authority)
        for name, act in self.waiting():
            if not self.unmet(act):
                yield Step(f"Train {name} enters at {act['location']}", None, act)
        for train in self.trains:
            yield from self._for_train(train)
        yield from self._for_the_next_train()
        for owed in self.working.owed:
            yield Step(f"Record that {owed.text}", None, {"section": self.plan.id, **owed.fields})
        if not (self.known or self.facts.authorities or self.passings):
            yield from self._towards_normal_working()

    def _for_authority(self, authority: Authority) -> Iterator[Step]:
        number, name = {"authority": authority.id}, f"authority {authority.id}"
        if authority.completed:
            yield self.by_controller(f"Fulfil {name}", self.act("authority.fulfilled", **number))
        elif not authority.read_back:
            yield Step(f"Read back {name}", None, self.act("authority.read_back", **number))
        if not authority.started:
            yield self.by_controller(f"Cancel {name}", self.act("authority.cancelled", **number))

    def _for_train(self, train: Train) -> Iterator[Step]:
        place, act = self.onward(train)
        if place in self.plan.ends and train.id not in self.working.exits:
            yield self.by_controller(
                f"Authorise train {train.id} to leave", self.act("exit.authorised", train=train.id)
            )
        elif not self.unmet(act):
            yield Step(f"Train {train.id} is complete {'at' if place in self.plan.ends else 'past'} {place}", None, act)
        elif place in self.facts.noncrossing:
            if not (train.reached and train.reached.name == place):
                yield Step(f"Train {train.id} is complete at {place}", None, act | {"type": "train.arrived"})
            if all(own.limit == place for own in authorities_of(self.scene, train.id, train.line, train.direction)):
                yield from self._issuing(place, train.id)

    def _issuing(self, place: str, train: str) -> Iterator[Step]:
        act, named = self.authority_from(place, train), {} if train == NEXT_TRAIN else {"train": train}
        who = f"train {train}" if named else "the next train"
        rules = {rule for rule, _ in self.unmet(act)}
        if "ARC-13" in rules:
            yield self.by_controller(
                f"Advise the non-crossing worker of {who}", self.act("noncrossing.advised", **named)
            )
        # The next train has no number yet, so nothing can say whether its worker has been advised.
        if rules <= (set() if named else {"ARC-13"}):
            act = self.act("authority.issued", location=place, limit=act["limit"], **named)
            yield self.by_controller(f"Issue an authority for {who} from {place} to {act['limit']}", act)

    def _for_the_next_train(self) -> Iterator[Step]:
        yield from self._issuing(self.plan.start_of(self.wrong), NEXT_TRAIN)
        if self.working.planned:
            for name, crossing in self.plan.crossings.items():
                if crossing.active and not crossing.bidirectional and name not in self.scene.state.crossings:
                    yield Step(
                        f"Attend or close crossing {name}", None, {"type": "crossing.protected", "crossing": name}
                    )
        act = self.letting_in(self.plan.start_of(self.right))
        if self.unmet(act):
            return
        if act["type"] == "train.entered":
            del act["train"]
            yield Step(f"A train enters at {act['location']}", None, act)
        elif act["signal"] in self.scene.state.blocked:
            yield self.by_controller(f"Unblock {act['signal']}", act | {"type": "signal.unblocked"})
        else:
            yield self.by_controller(f"Clear {act['signal']}", act)

    def _towards_normal_working(self) -> Iterator[Step]:
        state = self.scene.state
        for place in self.facts.noncrossing:
            act = self.act("noncrossing.removed", location=place)
            yield self.by_controller(f"Remove the non-crossing location at {place}", act)
        for place in self.facts.signs:
            yield Step(f"Remove the sign at {place}", None, self.act("sign.removed", location=place))
        for name in state.secured:
            yield Step(f"Release points {name}", None, {"type": "points.released", "points": name})
        for name in (name for name, mark in state.crossings.items() if mark.name == "closed"):
            yield Step(f"Restore crossing {name}", None, {"type": "crossing.restored", "crossing": name})
        for name in (name for name in state.blocked if name in self.plan.signals):
            yield self.by_controller(f"Unblock {name}", {"type": "signal.unblocked", "signal": name})
        if not self.unmet(self.act("slw.ended")):
            yield self.by_controller("Resume normal working", self.act("slw.ended"))
