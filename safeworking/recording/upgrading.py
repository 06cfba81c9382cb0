"""Records, with the first write to a ledger that earlier rules judged, that today's judge from here on."""

from typing import Any

from domain.events.railway import RulesAdopted
from domain.findings import RULES_VERSION
from safeworking.recording.writer import Writer


def upgrade_if_due(writer: Writer[Any]) -> None:
    live, reader, appender = writer.live, writer.reader, writer.appender
    if not live.old_history or live.old_history.is_recorded:
        return
    due = reader.upgrade()
    assert due
    let_go_until = reader.layout_stream().let_go_until(due.horizon, appender.now)
    ahead = tuple(sorted(due.ahead))
    appender.note(
        RulesAdopted(rules_version=RULES_VERSION, horizon=due.horizon, ahead=ahead, let_go_until=let_go_until)
    )
    # What was folded on a guess at that moment is right up to the guess, and need not be paid for again.
    writer.flush()
    for name in live.railways.sections:
        appender.drop_snapshots(name, min(let_go_until, live.railways.let_go_until) + 1)
    live.start_again(reader)
