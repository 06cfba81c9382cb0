"""The one account of what holds each line. Nothing here changes the state."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from domain.findings import Stamp
from domain.layout import OPPOSITE, Direction
from domain.occupancy import movement, ways_in
from domain.occupancy.causes import SHORT_GAP
from domain.scene import Scene
from domain.state.common import KnownTrain, Train
from domain.state.occupancy import Unseen
from domain.state.signalling import Occupation
from domain.times import MINUTE
from domain.words import listed

# With no feed for longer than this, a train that only detection knew may well have run through.
MAY_HAVE_RUN_THROUGH = 15 * MINUTE

PROVED_CLEAR = "line.proved_clear"


class UnusedAuthority(NamedTuple):
    """`name` reads as "authority to pass A1" or "movement authority M1"."""

    name: str
    train: str | None
    line: str
    direction: Direction
    given: Stamp
    withdrawn_by: str


class Hold(NamedTuple):
    """One thing that holds a line, for a person to read."""

    kind: Literal["train", "portion", "authority", "work"]
    name: str
    line: str
    since: Stamp
    state: str
    # The acts, by type of message, that take it off.
    way_off: str


def a_train(direction: Direction) -> str:
    return "a down train" if direction == "down" else "an up train"


def trains_on(scene: Scene, line: str) -> list[KnownTrain]:
    """Every train and portion on a line: the register's in order of entry, then those that only detection knows.

    One that has run off the line is listed, as `off`, until it arrives.
    """
    state = scene.state
    seen: dict[Stamp | None, KnownTrain] = {}
    for there, tracks in movement.movements(scene, line):
        if there.direction:
            seen[there.origin] = _detected(scene, line, there.direction, tracks)
    for unseen in state.occupancy.unseen:
        if unseen.line == line and unseen.occupation.origin not in seen:
            seen[unseen.occupation.origin] = _out_of_sight(scene, unseen)
    if scene.asked:
        seen |= {each.origin: each for each in _just_gone(scene, line) if each.origin not in seen}
    recorded = [
        _recorded(scene, train, seen.pop(train.origin, None))
        for train in state.trains.values()
        if train.line == line and (not train.in_siding or train.origin in seen)
    ]
    strays = [
        KnownTrain(
            f"train {stray.train}",
            stray.train,
            line,
            "down",
            stray.since,
            both_ways=True,
            doubt="nothing shows its entry",
        )
        for stray in state.occupancy.strays
        if line in stray.lines
    ]
    return [*recorded, *seen.values(), *strays]


def _moving(line: str, there: Occupation, where: str) -> KnownTrain:
    direction = there.direction or "down"
    came = OPPOSITE[direction] if there.set_back else direction
    name = f"train {there.train}" if there.train and not there.arrived else a_train(came)
    return KnownTrain(
        f"{name} {where}",
        there.train,
        line,
        came,
        there.origin,
        origin=there.origin,
        both_ways=there.set_back,
        guessed=there.guessed,
        condition="setting back" if there.set_back else "",
    )


def _detected(scene: Scene, line: str, direction: Direction, tracks: list[str]) -> KnownTrain:
    occupations = scene.state.signalling.occupations
    there = occupations[tracks[-1 if direction == "down" else 0]]
    train = _moving(line, there, f"on {listed(tracks)}")._replace(tracks=(*tracks,))
    if there.left_behind:
        train = train._replace(condition="left behind, unless the track circuit has failed")
    return train._replace(doubt=doubt_about(scene, tracks[-1 if direction == "down" else 0]))


def doubt_about(scene: Scene, track: str) -> str:
    """Why what a track shows may not be the train that it is taken for."""
    there = scene.state.signalling.occupations[track]
    if there.left_behind and there.arrived:
        return "its train was reported complete, and a failed track circuit would look the same"
    if there.guessed and not movement.entry_of(scene, there.origin):
        unseen = movement.unseen_as(scene, there.origin)
        if unseen is None:
            return "track circuits that failed together would look the same"
        if unseen.why == "feed" and scene.state.readings[track].since.at - unseen.since.at > SHORT_GAP:
            return "another train may have taken its place while the feed was lost"
    return ""


def _out_of_sight(scene: Scene, unseen: Unseen) -> KnownTrain:
    tracks, when, line = listed(unseen.tracks), scene.clock(unseen.since), scene.plan.lines[unseen.line]
    condition = {
        "lost": f"lost to detection on {tracks} at {when}",
        "first track": f"not seen since {tracks} cleared at {when}",
        "behind another": f"not seen apart from the train ahead since {tracks} cleared at {when}",
        "hidden": f"out of sight since {tracks} cleared at {when}",
        "feed": f"on {tracks} when the feed was lost at {when}",
    }[unseen.why]
    blind = any(track not in scene.state.readings for track in line.tracks)
    doubt = unseen.doubt
    if unseen.why == "first track":
        doubt = "it may have set back off the line"
    elif unseen.occupation.arrived or unseen.occupation.left_behind:
        doubt = "a failed track circuit would have looked the same"
    elif unseen.why != "lost" and not (blind and scene.moment - unseen.since.at <= MAY_HAVE_RUN_THROUGH):
        doubt = "it may have left unseen"
    train = _moving(unseen.line, unseen.occupation, f"last seen on {tracks}")
    # Unless a track that shows clear may be hiding it, it is on one that shows occupied or is unknown.
    last_seen = () if unseen.why in ("hidden", "feed") or _is_still_covered(scene, unseen) else unseen.tracks
    return train._replace(last_seen=last_seen, condition=condition, doubt=doubt)


def _is_still_covered(scene: Scene, unseen: Unseen) -> bool:
    """Whether a train that closed up behind another is coupled to it, or the track that it went onto still shows."""
    if unseen.why != "behind another":
        return False
    entry = movement.entry_of(scene, unseen.occupation.origin)
    ahead = next(movement.tracks_beyond(scene, unseen.tracks[0], unseen.occupation.direction or "down"), "")
    return bool(entry and entry.coupled) or scene.shows(ahead) != "clear"


def _just_gone(scene: Scene, line: str) -> Iterator[KnownTrain]:
    """Until the reaction time is up, a track that cleared under a train may only be bobbing."""
    vacated, recently = scene.state.signalling.vacated, scene.moment - scene.plan.reaction
    for track in scene.plan.lines[line].tracks:
        left = vacated.get(track)
        if (
            left
            and left.how == "vanished"
            and left.at >= recently
            and left.occupation.direction
            and not left.occupation.arrived
        ):
            train = _moving(line, left.occupation, f"last seen on {track}")
            doubt = f"{track} has cleared within the reaction time, which may be a bob. Ask again in a moment"
            yield train._replace(last_seen=(track,), doubt=doubt)


def portion_in_words(scene: Scene, place: str) -> str:
    return f"incomplete at {place}" if place in scene.plan.places else "portion left" + f" at {place}" * bool(place)


def _recorded(scene: Scene, train: Train, seen: KnownTrain | None) -> KnownTrain:
    name = f"the portion of train {train.id}" if train.incomplete else f"train {train.id}"
    known = seen or KnownTrain(name, train.id, train.line, train.direction, train.entered)
    # The register has it on the line, whatever detection has missed, unless it may have run off at an end.
    doubt = known.doubt if (train.off or "set back" in known.doubt) and not train.incomplete else ""
    if train.passed_over and not known.tracks:
        doubt = "an opposing train has run the whole line since"
    condition, off = known.condition, bool(train.off and not seen and not train.incomplete)
    if train.incomplete:
        condition = portion_in_words(scene, train.incomplete.name)
    elif train.off and off:
        condition = f"ran off the line at {scene.clock(train.off)}"
    return known._replace(
        name=name,
        id=train.id,
        direction=train.direction,
        since=train.entered,
        entry=train,
        condition=condition,
        both_ways=known.both_ways or bool(train.incomplete or train.assists or train.coupled),
        doubt=doubt,
        off=off,
    )


def authorities_onto(scene: Scene, line: str) -> list[UnusedAuthority]:
    state, signals, found = scene.state, scene.plan.signals, []
    for passing in state.passings:
        signal = signals[passing.signal]
        if signal.direction and signal.kind in ("entry", "shunt") and ways_in.line_beyond(scene, signal) == line:
            name = f"authority to pass {signal.id}"
            found.append(
                UnusedAuthority(name, passing.train, line, signal.direction, passing.given, "passing.cancelled")
            )
    for direction in OPPOSITE if scene.plan.ends else ():
        for name, train, given, withdrawn_by in ways_in.entry_authorities(scene, line, direction):
            if withdrawn_by and given not in state.signalling.spent:
                found.append(UnusedAuthority(name, train, line, direction, given, withdrawn_by))
    return found


def way_off(train: KnownTrain) -> str:
    """The acts that take a train off the line."""
    if train.is_portion:
        itself = [] if train.entry and train.entry.detached else ["train.arrived complete"]
        return listed([*itself, "portion.lifted", PROVED_CLEAR], "or")
    if train.condition.startswith("left behind"):
        return PROVED_CLEAR
    return listed(["train.arrived complete at an end", *([] if train.off else ["train.put_away"]), PROVED_CLEAR], "or")


WORK_WAY_OFF = "work.suspended or work.ended"


def everything(scene: Scene) -> list[Hold]:
    """Every hold of a section, line by line."""
    holds = []
    for line in scene.plan.lines:
        for train in trains_on(scene, line):
            state = "; ".join(filter(None, (train.direction, train.condition, train.doubt)))
            holds.append(
                Hold("portion" if train.is_portion else "train", train.name, line, train.since, state, way_off(train))
            )
        for each in authorities_onto(scene, line):
            name = f"{each.name} for train {each.train}"
            holds.append(Hold("authority", name, line, each.given, f"{each.direction}; unused", each.withdrawn_by))
        for work in ways_in.works_on(scene, line):
            name = f"work on track {work.id}"
            holds.append(Hold("work", name, line, work.started, f"protection officer {work.officer}", WORK_WAY_OFF))
    return holds
