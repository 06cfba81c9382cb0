"""What holds each line now, and the one act that clears what was never closed."""

import secrets
from collections.abc import Sequence
from typing import Any, NamedTuple

from domain.errors import BadInput, Problem, quoted
from domain.judging import judge
from domain.messages.base import Message
from domain.messages.codec import parse
from domain.occupancy.account import Hold, everything
from domain.section import Section
from domain.times import DAWN, micros, moment
from safeworking.answers import Submission
from safeworking.layout_stream import Upgrade
from safeworking.ports import LedgerPort

COLUMNS = ("section", "line", "name", "state", "since", "before_upgrade", "way_off")

Held = tuple[str, Hold]  # with its section


class Cleared(NamedTuple):
    holds: list[Held]
    # None if nothing was recorded.
    position: int | None


def is_old(hold: Hold, upgrade: Upgrade | None) -> bool:
    return upgrade is not None and hold.since.at <= upgrade.horizon


def holds_now(ledger: LedgerPort, section: str | None = None) -> list[Held]:
    return _held(_sections(ledger, section))


def hold_rows(ledger: LedgerPort, holds: Sequence[Held]) -> list[dict[str, Any]]:
    upgrade, zone = ledger.read.upgrade(), ledger.zone
    return [
        {
            "section": section,
            **hold._asdict(),
            "since": moment(hold.since.at, zone).isoformat(),
            "message": hold.since.id,
            "before_upgrade": is_old(hold, upgrade),
        }
        for section, hold in holds
    ]


def clear(
    ledger: LedgerPort,
    by: str,
    reason: str,
    *,
    keep: Sequence[str] = (),
    section: str | None = None,
    before: int | None = None,
    recorder: str | None = None,
    dry_run: bool = False,
) -> Cleared:
    """Those from up to `before`, or else from before the upgrade. If there are none, nothing is recorded."""
    if before is None:
        if not (upgrade := ledger.read.upgrade()) or upgrade.horizon == DAWN:
            raise BadInput(Problem("this ledger has no history from before an upgrade. Give a time.", "before"))
        before = upgrade.horizon
    sections, zone = _sections(ledger, section), ledger.zone
    data = {"id": secrets.token_hex(6), "type": "holds.cleared", "time": moment(ledger.clock(), zone), "by": by}
    message = parse(data | {"reason": reason, "before": moment(before, zone), "section": section, "keep": [*keep]})
    cleared, kept = _cleared_by(message, sections), getattr(message, "keep", ())
    for name in kept:
        # A slip of the pen here would free a line under a train.
        others = tuple(each for each in kept if each != name)
        if _cleared_by(message.model_copy(update={"keep": others}), sections) == cleared:
            text = f"{quoted(name)} is no train or work that would be cleared. Check it against `safeworking holds`."
            raise BadInput(Problem(text, "keep"))
    position = None if dry_run or not cleared else ledger.submit(Submission(message, recorder)).position
    return Cleared(cleared, position)


def _sections(ledger: LedgerPort, only: str | None) -> list[Section]:
    railway = ledger.railways.at(ledger.clock())
    return [ledger.repository.get(name) for name in ([railway.plan(only).id] if only else railway.plans)]


def _held(sections: Sequence[Section]) -> list[Held]:
    return [(section.id, hold) for section in sections for hold in everything(section)]


def _cleared_by(message: Message, sections: Sequence[Section]) -> list[Held]:
    trial = [section.copy() for section in sections]
    for section in trial:
        judge([section], message, max(micros(message.time), section.state.clock))
    left = {(name, hold.kind, hold.line, hold.since) for name, hold in _held(trial)}
    return [(name, hold) for name, hold in _held(sections) if (name, hold.kind, hold.line, hold.since) not in left]
