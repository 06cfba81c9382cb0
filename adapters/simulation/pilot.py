"""A single line working with a pilot (VIC), from institution to cancellation."""

from typing import Any

from adapters.simulation.running import run_over
from adapters.simulation.shift import Shift, signaller
from domain.layout import OPPOSITE, Direction, Line

RULEBOOK = "VIC"
FAULTS = ("VIC-3", "VIC-8", "VIC-14", "VIC-17", "VIC-18")


class PilotWorking:
    def __init__(self, shift: Shift, blocked: Line, single: Line, fault: str | None) -> None:
        assert single.normal_direction
        self.shift, self.blocked, self.single, self.fault = shift, blocked, single, fault
        self.right: Direction = single.normal_direction
        self.near, self.far = shift.start_of(self.right), shift.end_of(self.right)
        self.pilot = f"pilot-{shift.chance.randint(1, 9)}"
        self.officer = signaller(self.near)

    def run(self) -> None:
        shift, signals = self.shift, [signal.id for _, signal in self.shift.entry_signals()]
        lines = {"blocked_line": self.blocked.id} | ({"single_line": self.single.id} if shift.section.lines[2:] else {})
        shift.paper("slw.instituted", **lines, location=self.near, pilot=self.pilot, signals=signals, by=self.officer)
        shift.paper("pilot.signed", by=self.pilot)
        shift.paper("pilot.identified", wearing="badge")
        shift.paper("employees.advised", of="start")
        for signal in signals:
            shift.act("signal.blocked", signal=signal)
        for end in (self.near, self.far):
            shift.paper("rear.advised", location=end)
            shift.paper("forms.counted", location=end, stock_2414=20, stock_2415=20)
            if self._plant("VIC-3"):
                shift.paper("protection.placed", "VIC-3", location=end, metres=250)
            shift.paper("protection.placed", location=end, metres=shift.chance.choice([400, 450, 500]))
        self._equipment("points.secured", "crossing.protected", how="attended")
        shift.paper("handsignaller.posted", location=self.near, person="hand-1")
        shift.paper("handsignaller.posted", location=self.far, person="hand-2")
        self._journey_with("2414")
        for number in range(2 * shift.chance.randint(0, 3) + 1):
            self._train(self.right if number % 2 else OPPOSITE[self.right])
        if self._plant("VIC-17"):
            shift.say("slw.cancelled", "VIC-17", request=True, section=shift.section.id, by=self.pilot)
        shift.paper("slw.cancelled", by=self.officer)
        shift.paper("employees.advised", of="end")
        self._journey_with("2415")
        shift.paper("form.withdrawn", held_by=self.pilot, by=self.pilot)
        shift.paper("forms.forwarded")
        self._equipment("points.released", "crossing.restored")
        for signal in signals:
            shift.act("signal.unblocked", signal=signal)
        shift.paper("slw.ended", by=self.officer)

    def _plant(self, rule: str) -> bool:
        planted, self.fault = self.fault == rule, None if self.fault == rule else self.fault
        return planted

    def _equipment(self, points: str, crossing: str, **fields: str) -> None:
        for each in self.single.facing_points:
            if not each.locked:
                self.shift.act(points, points=each.id)
        for crossed in self.shift.section.crossings:
            if crossed.active:
                self.shift.act(crossing, crossing=crossed.id, **fields)

    def _journey_with(self, form: str) -> None:
        """The pilot rides through the section, and leaves a form at every box."""
        self._deliver(form, self.near)
        self._train(self.right, form)
        if form == "2415" and self._plant("VIC-18"):
            self._too_soon()
        if form == "2415" and self._plant("VIC-14"):
            early: dict[str, Any] = {"form": form, "location": self.far, "by": signaller(self.far)}
            self.shift.say("form.signed", "VIC-14", request=True, section=self.shift.section.id, **early)
        self._deliver(form, self.far)

    def _deliver(self, form: str, place: str) -> None:
        self.shift.paper("form.issued", form=form, location=place, to=signaller(place), by=self.pilot)
        self.shift.paper("form.signed", form=form, location=place, by=signaller(place))
        if form == "2415":
            self.shift.paper("form.withdrawn", location=place, held_by=signaller(place), by=self.pilot)

    def _train(self, direction: Direction, form: str | None = None) -> None:
        shift, train, start = self.shift, self.shift.train(direction), self.shift.start_of(direction)
        shift.wait(30, 300)
        shift.paper("driver.warned", train=train)
        shift.paper("driver.briefed", train=train, form_shown=True)
        entry: dict[str, Any] = {
            "line": self.single.id,
            "location": start,
            "train": train,
            "pilot": self.pilot,
            "accompanied": True,
        }
        if not self._plant("VIC-8") or not shift.paper("train.entered", "VIC-8", **entry):
            shift.paper("entry.permitted", location=start, train=train, by=signaller(start))
            shift.paper("train.entered", **entry)
        shift.paper("running.observed", train=train, reduced_speed=True, visibility="day")
        if direction != self.right:
            self._with_caution(train)
        run_over(shift, self.single, direction, train)
        for place in shift.between(direction) if form else ():
            self._deliver(form or "", place)
        shift.paper("train.arrived", location=shift.end_of(direction), train=train, complete=True)

    def _with_caution(self, train: str) -> None:
        shift = self.shift
        for points in self.single.facing_points:
            shift.paper("speed.recorded", train=train, points=points.id, speed_kmh=shift.chance.randint(8, 15))
        for crossing in shift.section.crossings:
            if crossing.active:
                shift.paper("crossing.operated", train=train, crossing=crossing.id)
                shift.paper("speed.recorded", train=train, crossing=crossing.id, speed_kmh=shift.chance.randint(8, 15))

    def _too_soon(self) -> None:
        shift, direction = self.shift, self.blocked.normal_direction
        assert direction
        train = shift.train(direction)
        if shift.paper(
            "train.entered", "VIC-18", line=self.blocked.id, location=shift.start_of(direction), train=train
        ):
            shift.paper("train.arrived", location=shift.end_of(direction), train=train, complete=True)
