"""One section's episodes, one after another, each played, recorded and given its key."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from adapters.simulation.rough import roughness
from adapters.simulation.rough.crew import Crew
from adapters.simulation.rough.detection import Detection
from adapters.simulation.rough.episodes import play
from adapters.simulation.rough.history import Episode
from adapters.simulation.rough.key import Key, key_of
from adapters.simulation.rough.recorder import Entry, Record, Recorder
from adapters.simulation.rough.sites import made_up
from adapters.simulation.rough.world import World


class Played(NamedTuple):
    episode: Episode
    record: Record
    key: Key


class Run:
    def __init__(self, kind: str, seed: int, number: int, start: float) -> None:
        """The same kind, seed and number give the same section and the same episodes."""
        self.kind, self._now = kind, start + 60
        self._chance = random.Random(f"{seed} {kind} {number}")
        self._spoiling = random.Random(f"{seed} {kind} {number} recorder")
        self.site = made_up(f"R{number}", roughness.form_for(kind, number), self._chance)
        self._usual = roughness.for_section(kind, self.site, self._spoiling)
        self._flickers: list[tuple[str, float]] = []
        self._recorder = Recorder(self.site, self._spoiling)
        self.opening: list[Entry] = self._recorder.opening(start, telemetry=self._usual.telemetry)

    def episodes(self, movements: int) -> Iterator[Played]:
        """Until there have been so many movements. The last episode is played to its end."""
        while movements > 0:
            outlook = roughness.for_episode(self.kind, self._usual, self.site, self._spoiling)
            episode = Episode(self._chance.choice(self.site.section.lines), outlook, self._now)
            detection = Detection(episode, self._spoiling, self._flickers)
            play(Crew(World(self.site, episode, self._chance), detection.left_on_the_panel))
            record = self._recorder.record(episode, detection)
            yield Played(episode, record, key_of(self.site, episode, detection, record))
            self._now, movements = episode.end, movements - len(episode.movements)
