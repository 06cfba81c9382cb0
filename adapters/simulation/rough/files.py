"""Saves a rough railway's record, with its layout and its answer key."""

import heapq
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path
from typing import BinaryIO

from pydantic_core import to_json

from adapters.simulation.files import simulation_files
from adapters.simulation.rough.recorder import Entry
from adapters.simulation.rough.runs import Run
from adapters.simulation.rough.sites import layout_of


def write_rough(folder: Path, runs: list[Run], movements: int) -> tuple[int, int, int]:
    """Shares the movements among the sections. Gives the numbers of lines, of movements and of dangers shown."""
    lines = made = shown = 0

    def entries(run: Run, share: int, answers: BinaryIO) -> Iterator[Entry]:
        nonlocal made, shown
        yield from run.opening
        for _, record, key in run.episodes(share):
            row = {"section": run.site.section.id, **key._asdict(), "answers": [a._asdict() for a in key.answers]}
            answers.write(to_json(row) + b"\n")
            made += len(key.answers)
            shown += sum(answer.shown for answer in key.answers)
            yield from record.entries

    with simulation_files(folder, layout_of(run.site for run in runs)) as (messages, answers):
        shares = (entries(run, len(range(turn, movements, len(runs))), answers) for turn, run in enumerate(runs))
        for entry in heapq.merge(*shares, key=attrgetter("at")):
            messages.write(to_json(entry.data) + b"\n")
            lines += 1
    return lines, made, shown
