"""All that a section remembers. It is plain data, so that it can be kept as a snapshot, and stays small."""

from dataclasses import dataclass, field
from functools import cache

from pydantic import TypeAdapter

from domain.findings import Stamp
from domain.state.common import Mark, Passing, Pending, Reading, Train, Work
from domain.state.controller import ControllerState
from domain.state.crosschecks import CrossChecks
from domain.state.pilot import PilotState
from domain.state.signalling import Signalling
from domain.times import DAWN


@dataclass(slots=True)
class State:
    # Every message and every pending finding up to this moment has been dealt with.
    clock: int = DAWN
    readings: dict[str, Reading] = field(default_factory=dict)
    feed_lost: Stamp | None = None
    blocked: dict[str, Stamp] = field(default_factory=dict)
    secured: dict[str, Stamp] = field(default_factory=dict)
    crossings: dict[str, Mark] = field(default_factory=dict)  # attended or closed
    on_duty: dict[str, Mark] = field(default_factory=dict)  # by post
    last_on_duty: dict[str, Mark] = field(default_factory=dict)
    switched_out: dict[str, Stamp] = field(default_factory=dict)
    manual_block: Stamp | None = None
    works: dict[str, Work] = field(default_factory=dict)
    trains: dict[str, Train] = field(default_factory=dict)  # in order of entry
    passings: list[Passing] = field(default_factory=list)
    berths: dict[str, Mark] = field(default_factory=dict)
    signalling: Signalling = field(default_factory=Signalling)
    pilot: PilotState = field(default_factory=PilotState)
    controller: ControllerState = field(default_factory=ControllerState)
    crosschecks: CrossChecks = field(default_factory=CrossChecks)
    pending: dict[str, Pending] = field(default_factory=dict)
    # By rule: how often it was checked, failed, and could not be told from the record.
    checked: dict[str, int] = field(default_factory=dict)
    failed: dict[str, int] = field(default_factory=dict)
    unknown: dict[str, int] = field(default_factory=dict)
    # By type: the messages that belong to a rulebook which the section is not under.
    unread: dict[str, int] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        return _adapter().dump_json(self)

    @staticmethod
    def from_bytes(data: bytes) -> "State":
        return _adapter().validate_json(data)


@cache
def _adapter() -> TypeAdapter[State]:
    return TypeAdapter(State)
