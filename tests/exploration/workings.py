"""What people may ask for under the two rulebooks for single line working."""

from abc import abstractmethod
from itertools import combinations, product

from tests.exploration.ground import NONE, World
from tests.exploration.moves import CONTROLLER, Move, Moves, say

PILOT, OFFICER = "pilot-1", "oic-1"
ASSURANCES = ("communication", "protection_officers", "traffic_restrained", "controllers", "workers")


class Worked(Moves):
    """What single line working has in common under VIC and ARC."""

    def __init__(self, ground, study):
        super().__init__(ground, study)
        self.single = next(line for line in ground.lines if line != study.blocked)
        self.entry_signals = [name for name, signal in ground.signals.items() if signal["kind"] == "entry"]

    def is_worked_singly(self, world):
        return world.stage in ("instituted", "cancelled")

    @abstractmethod
    def is_closed(self, world, line): ...

    def entries(self, world, train):
        ground = self.ground
        signalled = any(s["id"] in world.proceed for s in ground.facing(train.line, train.heading, "entry"))
        # In normal working these rulebooks say nothing of a right-direction train, which obeys its signal.
        governed = self.is_closed(world, train.line) or (self.is_worked_singly(world) and train.line == self.single)
        if signalled or governed or ground.is_wrong(train.line, train.heading):
            trespassing = world._replace(trespasser=train.line) if self.is_closed(world, train.line) else world
            yield from self.ways_in(trespassing, train)

    @abstractmethod
    def ways_in(self, world, train): ...

    def sleeves(self, kind):
        return tuple(say(kind, signal=signal) for signal in self.entry_signals)


class Piloted(Worked):
    """VIC."""

    def start(self):
        return World(dividers=frozenset(self.ground.between if self.study.box != "closed" else ()))

    def opening(self):
        yield say("duty.started", by=OFFICER, role="officer_in_charge", location=self.study.instituted_at)
        for box in (*self.ground.ends, *sorted(self.start().dividers)):
            yield say("duty.started", by=_signaller(box), role="signaller", location=box)
        for points in self.ground.lines[self.single]["facing_points"]:
            yield say("points.secured", points=points["id"])
        yield say("crossing.protected", crossing="LX1", how="attended")

    def is_interlocked(self, world):
        return True

    def is_closed(self, world, line):
        return line == world.obstructed and (world.stage == "instituted" or bool(world.outstanding()))

    def permits(self, ends, trains):
        return tuple(say("entry.permitted", location=e, train=t, by=_signaller(e)) for e, t in product(ends, trains))

    def ways_in(self, world, train):
        again = self.permits([self.ground.start(train.heading)], [train.name]) if self.is_worked_singly(world) else ()
        yield self.entry(world, train, again)
        if self.is_worked_singly(world) and train.line == self.single:
            yield from (self.entry(world, train, again, pilot=PILOT, accompanied=aboard) for aboard in (True, False))

    def settled(self, world):
        wrong = any(self.ground.is_wrong(train.line, train.heading) for train in world.trains)
        if world.stage == "cancelled" and not world.outstanding() and not wrong:
            return world._replace(stage="over", obstructed=None, forms=NONE)
        return world

    def paperwork(self, world):
        ground, study = self.ground, self.study
        if self.is_worked_singly(world):
            yield Move(say("slw.cancelled", by=OFFICER), world._replace(stage="cancelled"))
            yield from (Move(say("pilot.moved", location=end), world) for end in ground.ends)
            yield from (move for box in (*ground.ends, *sorted(world.dividers)) for move in self.forms(world, box))
            if study.new_pilot:
                kept = frozenset(form for form in world.forms if form[1] not in ("delivered", "signed"))
                yield Move(say("pilot.relieved", pilot=PILOT, by=OFFICER), world._replace(forms=kept))
        else:
            yield self.instituting(world)
        if world.stage == "over":
            yield Move(say("slw.ended", by=OFFICER), world._replace(stage="normal"), self.unsleeving())
        for signal in self.entry_signals if study.sleeves else ():
            kind = "signal.unblocked" if signal in world.out else "signal.blocked"
            yield Move(say(kind, signal=signal), world._replace(out=world.out ^ {signal}))
        for box in ground.between if study.box == "opens and closes" else ():
            kind = "duty.ended" if box in world.dividers else "duty.started"
            ask = say(kind, by=_signaller(box), role="signaller", location=box)
            yield Move(ask, world._replace(dividers=world.dividers ^ {box}))

    def unsleeving(self):
        return () if self.study.sleeves else self.sleeves("signal.unblocked")

    def instituting(self, world):
        study, ends, signals = self.study, self.ground.ends, tuple(self.entry_signals)
        ask = say(
            "slw.instituted",
            blocked_line=study.blocked,
            location=study.instituted_at,
            pilot=PILOT,
            signals=signals,
            by=OFFICER,
        )
        then = [say("protection.placed", location=end, metres=400) for end in ends]
        then += [say("rear.advised", location=end) for end in ends]
        then += [*self.permits(ends, self.names), *(() if study.sleeves else self.sleeves("signal.blocked"))]
        return Move(ask, world._replace(stage="instituted", obstructed=study.blocked), tuple(then))

    def forms(self, world, box):
        def noting(*deeds, undoing=()):
            forms = world.forms - {(box, deed) for deed in undoing} | {(box, deed) for deed in deeds}
            return world._replace(forms=forms)

        done, who = {deed for at, deed in world.forms if at == box}, _signaller(box)
        give, cancel = (say("form.issued", form=form, location=box, to=who, by=PILOT) for form in ("2414", "2415"))
        sign, acknowledge = (say("form.signed", form=form, location=box, by=who) for form in ("2414", "2415"))
        afresh = ("cancellation", "acknowledged")
        if not self.study.slow_signing:
            if "signed" not in done:
                yield Move(give, noting("holds", "signed", undoing=afresh), (sign,))
            if "holds" in done and "acknowledged" not in done:
                yield Move(cancel, noting("acknowledged"), (acknowledge,))
            return
        if "delivered" not in done:
            yield Move(give, noting("holds", "delivered", undoing=afresh))
        if "signed" not in done:
            yield Move(sign, noting("holds", "signed"))
        if "holds" in done and "cancellation" not in done:
            yield Move(cancel, noting("cancellation"))
        if "holds" in done and "acknowledged" not in done:
            yield Move(acknowledge, noting("acknowledged"))


def _signaller(box):
    return f"sig-{box.lower()}"


class Controlled(Worked):
    """ARC."""

    def __init__(self, ground, study):
        super().__init__(ground, study)
        places = [ground.ends[0], *ground.between, ground.ends[1]]
        wrong = "down" if ground.is_wrong(self.single, "down") else "up"
        onward = list(combinations(places if wrong == "down" else places[::-1], 2))
        self.vehicle_run = (ground.finish(wrong), ground.start(wrong))
        self.runs = onward + ([self.vehicle_run] if study.vehicles else [])

    def opening(self):
        yield say("duty.started", by=CONTROLLER, role="network_controller")
        yield from self.preparing()

    def preparing(self):
        return (*self.sleeves("signal.blocked"), say("assurance.given", what=ASSURANCES, by=CONTROLLER))

    def is_interlocked(self, world):
        return not (self.is_worked_singly(world) and self.study.telemetry)

    def is_closed(self, world, line):
        return line == world.obstructed

    def ways_in(self, world, train):
        leave = (say("exit.authorised", train=train.name, by=CONTROLLER),) if train.line == self.single else ()
        yield self.entry(world, train, leave)
        if (train.name, *self.vehicle_run) in world.papers:
            yield self.entry(world, train, leave, track_vehicle=True)

    def running(self, world, train):
        yield from super().running(world, train)
        place = self.ground.place_before(train.line, train.heading, train.step + 1)
        if place in world.dividers and train.line == self.single and not train.reported:
            ask = say("train.arrived", location=place, train=train.name, complete=True)
            yield Move(ask, world.with_train(train._replace(reported=True)))

    def paperwork(self, world):
        if self.study.passing:
            yield from self.passings(world, self.entry_signals)
        if self.is_worked_singly(world):
            after = world._replace(stage="normal", obstructed=None, dividers=NONE)
            yield Move(say("slw.ended", by=CONTROLLER), after, self.preparing())
        else:
            ask = say("slw.instituted", blocked_line=self.study.blocked, by=CONTROLLER)
            yield Move(
                ask, world._replace(stage="instituted", obstructed=self.study.blocked), self.sleeves("signal.unblocked")
            )
        for place in self.ground.between:
            after = world._replace(dividers=world.dividers ^ {place})
            if place in world.dividers:
                yield Move(say("noncrossing.removed", location=place), after)
            else:
                ask = say("noncrossing.established", location=place, approved_by="delegate-1", worker="cw-1")
                yield Move(ask, after, tuple(say("noncrossing.advised", train=train) for train in self.names))
        for train, run in product(self.names, self.runs):
            yield from self.authority(world, train, *run)

    def authority(self, world, train, start, limit):
        number, after = f"{train}-{start}-{limit}", world._replace(papers=world.papers ^ {(train, start, limit)})
        if (train, start, limit) in world.papers:
            yield from (Move(say(f"authority.{end}", authority=number), after) for end in ("cancelled", "fulfilled"))
        else:
            details = dict.fromkeys(("route", "points", "signals", "speed_kmh", "crossings", "reports"))
            ask = say(
                "authority.issued", authority=number, train=train, location=start, limit=limit, by=CONTROLLER, **details
            )
            yield Move(
                ask, after, (say("authority.read_back", authority=number), say("noncrossing.advised", train=train))
            )
