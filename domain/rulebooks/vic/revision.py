"""What a revised layout does to a pilot's working."""

from domain.rulebooks.vic.resumption import lapse
from domain.rulebooks.vic.state import PILOT
from domain.rules.chapter import Chapter
from domain.scene import Scene

CHAPTER = Chapter()
CHAPTER.on_revision(lapse)


@CHAPTER.on_revision
def forget_what_is_gone(scene: Scene) -> None:
    """A holder whose box has left the layout can never acknowledge, so it is let go. Other holders stay bound."""
    plan, state = scene.plan, PILOT.of(scene)
    if "VIC" not in plan.rulebooks:
        PILOT.forget(scene)
        return
    for facts in (state.protection, state.rear_advised, state.stock_counted):
        for place in [place for place in facts if place not in plan.places]:
            del facts[place]
    if working := state.working:
        # Of two lines, one that has a new id is still the same line, and must not be freed by its renaming.
        new = [line for line in plan.lines if line not in (working.single_line, working.blocked_line)]
        if len(new) == 1 and len(plan.lines) == 2:
            if working.blocked_line in plan.lines:
                working.single_line = new[0]
            else:
                working.blocked_line = new[0]
    if state.last and not {state.last.single_line, state.last.blocked_line} <= plan.lines.keys():
        state.last = None
    for working in filter(None, (state.working, state.last)):
        working.holders = {name: held for name, held in working.holders.items() if held.location in plan.places}
        working.copies = [copy for copy in working.copies if copy.post is None or copy.post in working.holders]
        working.disabled = {name: case for name, case in working.disabled.items() if name in scene.state.trains}
