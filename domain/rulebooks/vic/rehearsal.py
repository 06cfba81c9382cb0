"""Puts acts that have not happened to the rules, as requests."""

from typing import Any

from domain.checklist import Ask
from domain.findings import Condition
from domain.messages import TYPES
from domain.messages.codec import parse
from domain.rulebooks.vic.state import PILOT, Working
from domain.rulebooks.vic.working import relieved_by
from domain.scene import Scene
from domain.times import moment

# Stands in for the number of a train that nobody has named yet.
NEXT_TRAIN = "(next)"

Act = dict[str, Any]


class Desk:
    def __init__(self, scene: Scene, ask: Ask, working: Working) -> None:
        self.scene, self.ask, self.working = scene, ask, working
        self.in_force = working is PILOT.of(scene).working
        self.pilot = working.pilot.name if working.pilot else None

    def act(self, kind: str, **fields: Any) -> Act:
        """A message's type and fields. What is not known yet is left out."""
        section = {"section": self.scene.plan.id} if "section" in TYPES[kind].model_fields else {}
        return {"type": kind, **section, **{name: value for name, value in fields.items() if value is not None}}

    def unmet(self, act: Act) -> list[tuple[str, Condition]]:
        time = moment(max(self.scene.now.at, self.scene.state.clock), self.scene.plan.zone)
        blanks = {"train": NEXT_TRAIN} if act["type"] == "train.entered" else {}
        request = parse({"id": "?", "time": time, "request": True, **blanks, **act})
        return [(rule, each) for rule, conditions in self.ask(request).items() for each in conditions if not each.held]

    def next_train(self, end: str) -> str | None:
        """A relief train that is authorised from this end, or else the train that was last permitted in there."""
        for case in self.working.disabled.values():
            if case.authority and case.authority.location == end and not case.authority.entered:
                return case.authority.train
        return next(reversed(self.working.permissions.get(end, {})), None)

    def entry(self, end: str, train: str | None, *, accompanied: bool = True) -> Act:
        act = self.act("train.entered", line=self.working.single_line, location=end, train=train)
        case = relieved_by(self.working, train or "")
        if self.pilot is None or (case and case.with_pilot):
            return act
        return act | {"pilot": self.pilot, "accompanied": accompanied}
