"""A single line working under a network controller (ARC)."""

from typing import Any

from adapters.simulation.running import routes, run_over, set_points
from adapters.simulation.shift import CONTROLLERS, Shift
from domain.layout import OPPOSITE, Direction, Line, Signal

RULEBOOK = "ARC"
FAULTS = ("ARC-6", "ARC-9", "ARC-10", "ARC-11", "ARC-17")
CONTROLLER = CONTROLLERS["network_controller"]


class ControllerWorking:
    def __init__(self, shift: Shift, blocked: Line, single: Line, fault: str | None) -> None:
        assert single.normal_direction
        self.shift, self.blocked, self.single, self.fault = shift, blocked, single, fault
        self.wrong: Direction = OPPOSITE[single.normal_direction]

    def run(self) -> None:
        shift, signals = self.shift, [signal.id for _, signal in self.shift.entry_signals()]
        for signal in signals:
            shift.act("signal.blocked", signal=signal)
        assured = ["communication", "protection_officers", "traffic_restrained", "controllers", "workers"]
        shift.paper("assurance.given", what=assured, by=CONTROLLER)
        lines = {"blocked_line": self.blocked.id} | ({"single_line": self.single.id} if shift.section.lines[2:] else {})
        shift.paper("slw.instituted", **lines, planned=False, by=CONTROLLER)
        sign = shift.end_of(self.wrong)
        if self.fault == "ARC-6" and shift.paper("sign.placed", "ARC-6", location=sign, metres=80):
            shift.paper("sign.removed", location=sign)
        shift.paper("sign.placed", location=sign, metres=150)
        right = [signal for line, signal in routes(shift) if line is self.single and signal.direction != self.wrong]
        for number in range(shift.chance.randint(1, 4)):
            self._wrong_direction(self.fault if number == 0 else None)
            if right and shift.chance.random() < 0.7:
                self._right_direction(shift.chance.choice(right))
        if self.fault == "ARC-17":
            shift.say("slw.ended", "ARC-17", request=True, section=shift.section.id, by=CONTROLLER)
        shift.paper("sign.removed", location=sign)
        for signal in signals:
            shift.act("signal.unblocked", signal=signal)
        shift.paper("slw.ended", by=CONTROLLER)

    def _prepared(self, direction: Direction) -> str:
        shift, train = self.shift, self.shift.train(direction)
        shift.wait(30, 300)
        shift.paper("crew.advised", train=train, what=["working", "protecting_signal", "crossings"], by=CONTROLLER)
        shift.paper("crew.reported", train=train, what="at_signal")
        shift.paper("route.set", train=train)
        return train

    def _wrong_direction(self, fault: str | None) -> None:
        shift, train = self.shift, self._prepared(self.wrong)
        start, end, number = shift.start_of(self.wrong), shift.end_of(self.wrong), f"M{train}"
        passed = [signal.id for _, signal in shift.entry_signals() if signal.direction == self.wrong]
        order: dict[str, Any] = {"authority": number, "train": train, "location": start, "limit": end, "by": CONTROLLER}
        order |= {"route": self.single.name, "points": [], "signals": passed, "speed_kmh": 40, "reports": []}
        if fault != "ARC-9" or not shift.paper("authority.issued", "ARC-9", **order):
            shift.paper("authority.issued", **order, crossings="treat as faulty")
        entry = {"line": self.single.id, "location": start, "train": train}
        if fault != "ARC-10" or not shift.paper("train.entered", "ARC-10", **entry):
            shift.paper("authority.read_back", authority=number)
            shift.paper("train.entered", **entry)
        shift.paper("crew.reported", train=train, what="entered")
        run_over(shift, self.single, self.wrong, train)
        self._leave(train, end, fault)
        shift.paper("crew.reported", train=train, what="exited")
        shift.paper("authority.fulfilled", authority=number)

    def _right_direction(self, signal: Signal) -> None:
        shift, direction = self.shift, OPPOSITE[self.wrong]
        train = self._prepared(direction)
        set_points(shift, [signal])
        shift.act("signal.unblocked", signal=signal.id)
        shift.act("signal.cleared", signal=signal.id)
        shift.paper("train.entered", line=self.single.id, location=shift.start_of(direction), train=train)
        run_over(shift, self.single, direction, train, [signal])
        shift.act("signal.blocked", signal=signal.id)
        set_points(shift, [signal], "normal")
        self._leave(train, shift.end_of(direction), None)

    def _leave(self, train: str, end: str, fault: str | None) -> None:
        arrival: dict[str, Any] = {"location": end, "train": train, "complete": True}
        if fault != "ARC-11" or not self.shift.paper("train.arrived", "ARC-11", **arrival):
            self.shift.paper("exit.authorised", train=train, by=CONTROLLER)
            self.shift.paper("train.arrived", **arrival)
