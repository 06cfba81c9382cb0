"""Where a record cannot show whether trains were kept apart."""

from domain.scene import Scene
from domain.words import counted

# The rules that compare a train being let on with what holds the line.
KEEPING_APART = ("SEP-1", "SLS-3", "SLS-11", "BID-5", "VIC-11", "ARC-8")


def why_blind(scene: Scene, refusals: int) -> str | None:
    """None if every train that the record shows could be held against the rest. `refusals` are those under SEP-1."""
    plan, state = scene.plan, scene.state
    tracks, registered = [*plan.spots], bool(state.signalling.registers)
    if not plan.ends:
        return "trains are not followed through a station area"
    if state.occupancy.never_entered:
        return f"nothing shows the entry of {counted(state.occupancy.never_entered, 'train')} that it reports"
    if not registered and state.feed_lost:
        return "the feed was lost, and no train register covers the gap"
    if not registered and not any(track in state.readings for track in tracks):
        return "no train register and no track circuit shows where trains were"
    if not (refusals or state.checked.get("SEP-1")):
        return "no signal, authority or entry in the register shows a train being let on"
    if not registered and not all(track in state.readings for track in tracks):
        return "some track circuits never reported, and no train register covers them"
    if not registered and any(not names for names in _ways_that_need_a_signal(scene)):
        return "no signal or train register shows the trains that are let on at one end"
    if any(state.unknown.get(rule) for rule in KEEPING_APART):
        return "the record does not always show where trains were when another was let on"
    return None


def _ways_that_need_a_signal(scene: Scene) -> list[tuple[str, ...]]:
    plan = scene.plan
    return [names for (line, way), names in plan.leading_in.items() if not plan.lines[line].is_wrong(way)]
