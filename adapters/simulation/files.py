"""Saves simulated traffic, with its layout and its answer key."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import tomli_w
from pydantic_core import to_json

from adapters.output.files import written_whole
from adapters.simulation.shift import Simulated
from domain.errors import BadInput
from domain.layout import Layout

LAYOUT, MESSAGES, ANSWERS = "layout.toml", "messages.jsonl", "answers.jsonl"


@contextmanager
def simulation_files(folder: Path, layout: Layout) -> Iterator[tuple[BinaryIO, BinaryIO]]:
    """Writes the layout, and gives the files for the messages and the answers."""
    if taken := [name for name in (LAYOUT, MESSAGES, ANSWERS) if (folder / name).exists()]:
        raise BadInput(f"{folder / taken[0]} exists already. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with (
        written_whole(folder / LAYOUT) as plan,
        written_whole(folder / MESSAGES) as messages,
        written_whole(folder / ANSWERS) as answers,
    ):
        tomli_w.dump(layout.model_dump(mode="json", exclude_defaults=True), plan)
        yield messages, answers


def write_simulation(folder: Path, layout: Layout, traffic: Iterable[Simulated]) -> tuple[int, int]:
    """Gives the numbers of lines and of planted violations."""
    lines = planted = 0
    with simulation_files(folder, layout) as (messages, answers):
        for _, data, answer in traffic:
            messages.write(to_json(data) + b"\n")
            lines += 1
            if answer:
                answers.write(to_json({"message": data["id"], **answer._asdict(), "time": data["time"]}) + b"\n")
                planted += 1
    return lines, planted
