"""Carries what holds each line over to a revised layout."""

from collections.abc import Iterator
from dataclasses import replace

from domain.occupancy import account, movement, register
from domain.occupancy.earlier_rules import lets_trains_go
from domain.plan import Plan
from domain.scene import Scene
from domain.state.occupancy import Stray, Unseen
from domain.state.signalling import Occupation


def _new_names(was: Plan, plan: Plan) -> dict[str, str]:
    """What each line is now called. Of those that have gone, one is known only if just one has come in its place."""
    if was.ends and (not plan.ends or plan.ends[0] == was.ends[1] or plan.ends[1] == was.ends[0]):
        return {}  # down is no longer the same way
    gone, new = ([line for line in one.lines if line not in other.lines] for one, other in ((was, plan), (plan, was)))
    renamed = {gone[0]: new[0]} if len(gone) == len(new) == 1 else {}
    return {line: line for line in was.lines if line in plan.lines} | renamed


def cannot_carry(scene: Scene, plan: Plan | None) -> Iterator[str]:
    """In words, each hold that a section would lose under another plan, or under none."""
    names = _new_names(scene.plan, plan) if plan else {}
    for hold in account.everything(scene):
        if hold.line not in names:
            yield f"{hold.name} holds {hold.line} of {scene.plan.id} ({hold.way_off} takes it off)"
    for signal, train, _ in scene.state.passings if plan else ():
        leads_in = scene.plan.signals[signal].kind in ("entry", "shunt")
        if plan and leads_in and signal not in plan.signals and scene.plan.line_of[signal].id in names:
            yield f"train {train} holds an unused authority to pass {signal} (passing.cancelled takes it off)"


def carry_over(scene: Scene) -> None:
    """What a late report or a revision dated ahead leaves with no line of its own holds every line."""
    was, plan, state, occupancy = scene.earlier_plan, scene.plan, scene.state, scene.state.occupancy
    names, lost = _new_names(was, plan), list[Stray]()
    everywhere = (*plan.lines,) if plan.ends and not lets_trains_go(scene) else ()
    _lose_sight_of_what_has_no_track(scene, names)
    for train in list(state.trains.values()):
        if train.line in names:
            train.line = names[train.line]
        else:
            register.take_off(scene, train)
            lost.append(Stray(train.id, everywhere, train.entered))
    for unseen in occupancy.unseen:
        if unseen.line not in names:
            lost.append(Stray(unseen.occupation.train or "of unknown number", everywhere, unseen.occupation.origin))
    occupancy.unseen = [each._replace(line=names[each.line]) for each in occupancy.unseen if each.line in names]
    for passing in [each for each in state.passings if each.signal not in plan.signals]:
        state.passings.remove(passing)
        if was.signals[passing.signal].kind in ("entry", "shunt"):
            lost.append(Stray(passing.train, everywhere, passing.given))
    for stray in occupancy.strays:
        lines = tuple(names[line] for line in stray.lines) if names.keys() >= {*stray.lines} else everywhere
        lost.append(stray._replace(lines=lines))
    occupancy.strays = [stray for stray in lost if stray.lines]
    state.works = {
        f"{work.id} on {line}": replace(work, line=line, admitted={**work.admitted}, inside={**work.inside})
        for work in state.works.values()
        for line in ([names[work.line]] if work.line in names else () if lets_trains_go(scene) else plan.lines)
    }


def _lose_sight_of_what_has_no_track(scene: Scene, names: dict[str, str]) -> None:
    was, plan, signalling = scene.earlier_plan, scene.plan, scene.state.signalling

    def stays(track: str) -> bool:
        return (
            track in plan.spots
            and track in was.spots
            and plan.spots[track].line.id == names.get(was.spots[track].line.id)
        )

    before = signalling.occupations
    signalling.occupations = {
        track: before[track]
        if track in before and stays(track)
        else Occupation(None, scene.state.readings[track].since)
        for track in plan.spots
        if scene.shows(track) == "occupied"
    }
    for track, there in before.items():
        if there.direction and not movement.tracks_under(scene, there.origin) and not lets_trains_go(scene):
            movement.lose_sight(scene, Unseen(there, was.spots[track].line.id, (track,), scene.now, "hidden"))
    signalling.vacated = {
        track: left._replace(entry=None) for track, left in signalling.vacated.items() if stays(track)
    }
    signalling.occupied_before = {track: since for track, since in signalling.occupied_before.items() if stays(track)}
    signalling.entries = {
        track: entry._replace(passing=None) if entry.passing and entry.passing.signal not in plan.signals else entry
        for track, entry in signalling.entries.items()
        if stays(track) and plan.spots[track].first_for
    }
