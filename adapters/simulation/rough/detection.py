"""What the track circuits make of the trains: bobs, flickers, short trains, lost detection and failures."""

import math
import random
from itertools import pairwise
from typing import NamedTuple

from adapters.simulation.rough.crew import STEADY_S
from adapters.simulation.rough.history import Episode, Fact, Movement, Span, Train
from adapters.simulation.rough.sites import REACTION_S, SKEW_S

# Still under the reaction time when two clocks disagree.
BRIEFEST_S, LONGEST_BRIEF_S = 0.2, REACTION_S - SKEW_S - 0.1
# A short train is over a joint for no longer than this, unless it stands there.
OVER_A_JOINT_S = 5
# No light vehicle is this long on one track, so flickers side by side that are further apart are not one.
IN_SEQUENCE_S = 600


class Shown(NamedTuple):
    """A time for which a track shows occupied. With no owner, no train is there."""

    track: int
    start: float
    end: float
    owner: Movement | None


class Detection:
    def __init__(self, episode: Episode, chance: random.Random, flickers: list[tuple[str, float]]) -> None:
        """`flickers` are the section's latest, by track and time. They are kept from one episode to the next."""
        self._flickers = flickers
        self.episode, self.chance, self.faults = episode, chance, episode.outlook.faults
        # From when until when each lost train was not seen.
        self.lost: dict[Train, tuple[float, float]] = {}
        self._looked_at = 0

    def left_on_the_panel(self) -> bool:
        """Asked when the line is empty. Settles which trains were lost, and says if only a patrol can clear them."""
        trains, self._looked_at = self.episode.trains[self._looked_at :], len(self.episode.trains)
        for train in trains:
            if "lost" in self.faults and train.spans and not (train.portion or train.light):
                self._lose(train)
        # Across a gap in the feed, nobody can tell whether a lost train was seen again.
        unsure = "gaps" in self.faults and any(train.light or train in self.lost for train in trains)
        gone = any(self.lost[train][1] == math.inf for train in trains if train in self.lost)
        in_doubt = any(self.comes_back_at_an_end(train) for train in trains)
        return in_doubt or ((gone or unsure) and not self.episode.outlook.register)

    def comes_back_at_an_end(self, train: Train) -> bool:
        """Whether a lost train is next seen on an end track, where it looks just like another coming in."""
        found, last = self.lost.get(train, (0, math.inf))[1], len(self.episode.line.tracks) - 1
        return any(span.track in (0, last) and span.start <= found < span.end for span in train.spans)

    def _lose(self, train: Train) -> None:
        """In mid-line, since a loss on an end track or at open siding points is what leaving looks like.

        Nor beside a failed track, where it looks like running onto that one.
        """
        episode, spans = self.episode, train.spans
        first, last = spans[0].start, max(span.end for span in spans)
        ends = [(span.start, span.end) for span in spans if span.track in (0, len(episode.line.tracks) - 1)]
        failed = episode.outlook.failed
        beside = [(span.start, span.end) for span in spans if failed is not None and abs(span.track - failed) <= 1]
        # Nobody lets another train on while one is missing. One that came in anyway would be taken for it.
        others = [fact.at for fact in episode.facts if fact.opens and fact.owner is not train.owner]
        danger = episode.danger
        busy = [(at, at) for at in others] + ([(danger.start, danger.end)] if danger and danger.intruder else [])
        for _ in range(4):
            start = self.chance.uniform(first, last)
            end = start + self.chance.uniform(2 * STEADY_S, 400) if self.chance.random() < 0.6 else math.inf
            end = min([end, *(since - 2 * STEADY_S for since, _ in busy if since > start)])
            if end > last - 2 * STEADY_S:
                end = math.inf
            # Seen again only on an end track, it could as well be a train coming in.
            missing = end if _apart(end, end, ends) else math.inf
            crowded = any(start < since < missing for since, _ in busy)
            if (
                end - start > STEADY_S
                and not crowded
                and _apart(start, start, ends + beside + busy + episode.siding_open)
            ):
                self.lost[train] = start, end
                return

    def facts(self, gap: tuple[float, float] | None) -> list[Fact]:
        episode = self.episode
        shown = [each for train in episode.trains for each in self._of(train)]
        if episode.failure and episode.outlook.failed is not None:
            shown.append(Shown(episode.outlook.failed, *episode.failure, None))
        if "flickers" in self.faults:
            self._flicker(shown, gap)
        facts: list[Fact] = []
        for number, name in enumerate(episode.line.tracks):
            until = 0.0
            for _, start, end, owner in sorted((each for each in shown if each.track == number), key=lambda s: s.start):
                if start > until:
                    facts.append(Fact(start, "track.occupied", {"track": name}, owner, "telemetry", false=not owner))
                    facts.append(Fact(end, "track.cleared", {"track": name}, owner, "telemetry"))
                elif end > until:
                    facts[-1].at, facts[-1].owner = end, owner
                until = max(until, end)
        return facts

    def _brief(self) -> float:
        return self.chance.uniform(BRIEFEST_S, LONGEST_BRIEF_S)

    def _of(self, train: Train) -> list[Shown]:
        spans = [Span(span.track, span.start, span.end) for span in train.spans]
        if train.light:
            return [Shown(span.track, span.start, span.start + self._brief(), train.owner) for span in spans]
        if "short" in self.faults:
            for behind, ahead in pairwise(spans):
                if 0 < behind.end - ahead.start < OVER_A_JOINT_S < ahead.start - behind.start:
                    behind.end = ahead.start - self._brief()
        if train in self.lost:
            spans = [part for span in spans for part in _without(span, *self.lost[train])]
        if "bobs" in self.faults:
            spans = [part for span in spans for part in self._bobbed(span)]
        return [Shown(span.track, span.start, span.end, train.owner) for span in spans]

    def _bobbed(self, span: Span) -> list[Span]:
        length, danger = self._brief(), self.episode.danger
        start = self.chance.uniform(span.start, span.end)
        if danger and span.start < danger.start < span.end and self.chance.random() < 0.6:
            start = danger.start - length * self.chance.random()  # the worst moment for one
        elif self.chance.random() < 0.7:
            return [span]
        inside = span.start + 0.1 < start < span.end - length - 0.1
        return _without(span, start, start + length) if inside else [span]

    def _flicker(self, shown: list[Shown], gap: tuple[float, float] | None) -> None:
        episode, chance, last = self.episode, self.chance, len(self.episode.line.tracks) - 1
        # No signal clears and nobody asks for anything while the panel is unsteady.
        lawful = (fact for fact in (*episode.facts, *episode.probes) if not fact.owner or fact.owner.lawful)
        busy = [(fact.at, fact.at) for fact in lawful if fact.request or fact.opens or fact.type == "signal.cleared"]
        # While a train is out of sight, a flicker is just what a glimpse of it would be.
        unseen = (train for train in episode.trains if train.spans and (train.light or train in self.lost))
        busy += [(train.spans[0].start, episode.end) for train in unseen] + ([gap] if gap else [])
        # Just before a train passes a signal at stop, one would make it look like a fault that is spreading.
        if episode.danger and (intruder := episode.danger.intruder):
            busy.append((intruder.spans[0].start, intruder.spans[0].start))
        self._flickers[:] = [(name, at) for name, at in self._flickers if at > episode.start - IN_SEQUENCE_S]
        for _ in range(chance.randint(3, 8)):
            track = chance.choice([0, last, chance.randint(0, last), chance.randint(0, last)])
            start = chance.uniform(episode.start + STEADY_S, episode.end - 2 * STEADY_S)
            end = start + self._brief()
            beside = [name for number, name in enumerate(episode.line.tracks) if abs(number - track) == 1]
            if any(name in beside and abs(at - start) < IN_SEQUENCE_S for name, at in self._flickers):
                continue
            # One just as the next track changes is the train itself running onto it, or off it.
            changes = [(at, at) for each in shown if abs(each.track - track) == 1 for at in (each.start, each.end)]
            if _apart(start, end, busy + changes + [(each.start, each.end) for each in shown if each.track == track]):
                shown.append(Shown(track, start, end, None))
                busy.append((start, end))
                self._flickers.append((episode.line.tracks[track], start))


def _apart(start: float, end: float, others: list[tuple[float, float]]) -> bool:
    return all(end + STEADY_S < since or until + STEADY_S < start for since, until in others)


def _without(span: Span, start: float, end: float) -> list[Span]:
    parts = (Span(span.track, span.start, min(span.end, start)), Span(span.track, max(span.start, end), span.end))
    return [part for part in parts if part.end - part.start > 0.05]
