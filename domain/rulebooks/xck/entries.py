"""The time that an entry claims, against the time that the live service took it in."""

from domain.catalogue import in_force
from domain.findings import Condition, Stamp
from domain.messages import equipment as eq
from domain.messages.base import Message
from domain.rules.chapter import LIVE, Chapter
from domain.scene import Scene
from domain.times import MINUTE, SECOND, span

CHAPTER = Chapter()

LONG_AFTER = 15 * MINUTE
CLOCKS_MAY_DIFFER_BY = 5 * SECOND


@CHAPTER.effect(Message, only=LIVE)
def recorded_when_it_happened(scene: Scene, message: Message) -> None:
    """XCK-5. An effect, not a check, so that history read from a file pays nothing for it."""
    received = scene.received
    if received is None or not in_force("XCK-5", scene.plan.rulebooks):
        return
    delay = received - scene.now.at
    early = delay < -CLOCKS_MAY_DIFFER_BY
    # Equipment may hold its reports back through an outage.
    late = delay > LONG_AFTER + (MINUTE if message.precision == "minute" else 0) and not eq.is_telemetry(message)
    scene.tally("XCK-5", not (early or late))
    if early or late:
        when = f"{span(abs(delay))} {'before' if early else 'after'} the time that it claims"
        text = f"the entry was recorded at {scene.clock(Stamp(received, ''))}, {when}"
        scene.find("XCK-5", "discrepancy", scene.now, message.told(), [Condition(False, text)])
