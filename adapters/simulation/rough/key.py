"""The answer key: whose each message is, which dangers the record shows, and when the line was empty."""

from typing import Any, NamedTuple

from adapters.simulation.rough.crew import STEADY_S
from adapters.simulation.rough.dangers import PAST_A_SIGNAL
from adapters.simulation.rough.detection import Detection
from adapters.simulation.rough.history import Danger, Episode
from adapters.simulation.rough.recorder import Record
from adapters.simulation.rough.sites import SKEW_S, Site


class Answer(NamedTuple):
    """One movement. The fields after `messages` are for a danger."""

    story: str
    lawful: bool
    messages: list[str]
    shown: bool = False
    means: str | None = None
    asked: bool = False
    # Others' messages from while it stood, on which a finding about it could fairly fall.
    meanwhile: tuple[str, ...] = ()


class Key(NamedTuple):
    story: str
    answers: list[Answer]
    # Requests that must all be accepted, each at its own time, and are not part of the record.
    probes: list[dict[str, Any]]
    # Occupations of a first track that no record could tell from a train passing the signal at stop: the track has
    # failed, or a train has backed onto it and is never seen to leave the next.
    failed_like_an_entry: list[str]
    backed_like_an_entry: list[str]
    # The same of a train that detection had lost, and next shows on an end track.
    found_like_an_entry: list[str]


def key_of(site: Site, episode: Episode, detection: Detection, record: Record) -> Key:
    answers, danger, outlook = [], episode.danger, episode.outlook
    for movement in episode.movements:
        own = [entry.data["id"] for entry in record.entries if entry.fact.owner is movement]
        answer = Answer(movement.story, movement.lawful, own)
        if danger and movement is danger.movement:
            shown = _act_is_shown(site, episode, danger, record) and _hazard_is_shown(
                episode, danger, detection, record
            )
            during = (each for each in record.entries if danger.start <= each.at <= danger.end and not danger.asked)
            meanwhile = tuple(each.data["id"] for each in during if each.fact.channel == "telemetry")
            answer = answer._replace(shown=shown, means=danger.means, asked=danger.asked, meanwhile=meanwhile)
        answers.append(answer)
    failed = episode.line.tracks[outlook.failed] if outlook.failed in (0, site.tracks - 1) else None
    false = [each.data["id"] for each in record.entries if each.fact.false and each.data["track"] == failed]
    conditions = [*sorted(outlook.faults), *["pilot staff"] * outlook.outage, *["minute"] * outlook.to_the_minute]
    conditions += ["no register"] * (not outlook.register) + ["no telemetry"] * (not outlook.telemetry)
    story = f"{episode.story} on {episode.line.id} ({', '.join(conditions) or 'clean'})"
    probes, found = [probe.data for probe in record.probes], _found(episode, detection, record)
    return Key(story, answers, probes, false, _backed(site, episode, record), found)


def _found(episode: Episode, detection: Detection, record: Record) -> list[str]:
    ends = {episode.line.tracks[0], episode.line.tracks[-1]} if episode.line.tracks else set()
    times = [detection.lost[train][1] for train in episode.trains if detection.comes_back_at_an_end(train)]
    occupations = (
        each for each in record.entries if each.data["type"] == "track.occupied" and each.data["track"] in ends
    )
    return [each.data["id"] for each in occupations if any(abs(each.at - at) <= SKEW_S for at in times)]


def _backed(site: Site, episode: Episode, record: Record) -> list[str]:
    found = []
    for train in episode.trains if episode.outlook.telemetry else ():
        first, second = site.nth(train.way, 0), site.nth(train.way, 1)
        for span in (each for each in train.spans[1:] if each.track == first):
            stays = any(each.track == second and each.start < span.start < span.end < each.end for each in train.spans)
            if stays or episode.outlook.failed == second:
                name = episode.line.tracks[first]
                during = (each.data for each in record.entries if span.start - SKEW_S < each.at < span.end)
                found += [data["id"] for data in during if data["type"] == "track.occupied" and data["track"] == name]
    return found


def _feed_is_up(record: Record, start: float, end: float) -> bool:
    return not record.gap or record.gap[1] < start or end < record.gap[0]


def _act_is_shown(site: Site, episode: Episode, danger: Danger, record: Record) -> bool:
    """A message that lets the train or the gang on is in the record, or the first track is seen to go occupied."""
    if danger.means != PAST_A_SIGNAL:
        return any(entry.fact in danger.acts for entry in record.entries)
    assert danger.intruder
    entered = danger.intruder.spans[0].start
    # On a failed track it is not seen, and beside one it looks like the failure spreading.
    masked = episode.outlook.failed in (site.nth(danger.way, 0), site.nth(danger.way, 1))
    return episode.outlook.telemetry and not masked and _feed_is_up(record, entered - STEADY_S, entered + 2 * STEADY_S)


def _hazard_is_shown(episode: Episode, danger: Danger, detection: Detection, record: Record) -> bool:
    """The record has put the thing on the line by then, and holds nothing that looks like its leaving."""
    hazard, outlook, train = danger.hazard, episode.outlook, danger.hazard.train
    if hazard.by_signal:
        doubt = 60 + STEADY_S if outlook.to_the_minute else STEADY_S
        # A skewed clock may show it going back to stop just before.
        back = any(
            each.fact.type == "signal.replaced" and 0 <= danger.start - each.at < SKEW_S for each in record.entries
        )
        return outlook.telemetry and not back and _feed_is_up(record, danger.start - doubt, danger.start + doubt)
    glimpses = [span for span in train.spans if span.start < danger.start] if train and train.light else None
    if glimpses and len(glimpses) == len(episode.line.tracks):
        return False  # its glimpse on the last track is over, so it seems to have run off the end
    if outlook.register:
        return hazard.on_paper
    if not (hazard.by_detection and train):
        return False
    if glimpses is not None and sum(span.start + STEADY_S < danger.start for span in glimpses) < 2:
        return False  # one glimpse is a flicker
    whole = [each for each in episode.trains if each.owner is train.owner]
    entered = whole[0].spans[0].start
    # A train that is out of sight when the feed comes back seems to have left.
    unseen = train.light or any(each in detection.lost for each in whole)
    return _feed_is_up(record, entered - STEADY_S, danger.start if unseen else entered + STEADY_S)
