"""Writes the reference of message types into docs/messages.md, below its preface. Run it with that file's path."""

import sys
from collections.abc import Iterator
from pathlib import Path

from adapters.cli.message_help import can_be_requested, example, fields_of, summary
from domain.messages import TYPES

MARK = "<!-- The rest is written by `python -m adapters.cli.message_reference docs/messages.md`. -->"
# By the module that declares the types.
HEADINGS = {
    "equipment": "Equipment",
    "operations": "People, boxes, work and trains",
    "working": "The start and end of single line working",
    "pilot": "VIC: protection, forms and the pilot",
    "pilot_duties": "VIC: duties",
    "relief": "VIC: a disabled train and its relief",
    "controller": "ARC: the controller's working",
    "records": "The record itself",
}


def _entry(tag: str) -> Iterator[str]:
    requested = can_be_requested(tag)
    yield f"### `{tag}`\n\n{summary(tag)}{'' if requested else ' It can only be reported.'}\n"
    if fields := [field for field in fields_of(tag) if field.required or field.name != "by"]:
        yield "| Field | Required | Holds |\n|---|---|---|"
        yield from (f"| `{field.name}` | {'yes' if field.required else ''} | {field.holds} |" for field in fields)
        yield ""
    yield f"```sh\n{example(tag, 'request' if requested else 'report')}\n```\n"


def page(present: str) -> str:
    """The page as it should stand, keeping the preface of the `present` one."""
    groups: dict[str, list[str]] = {module: [] for module in HEADINGS}
    for tag, model in TYPES.items():
        groups[model.__module__.rpartition(".")[2]].append(tag)
    lines = [present.partition(MARK)[0] + MARK, ""]
    for module, tags in groups.items():
        lines += [f"## {HEADINGS[module]}\n", *(line for tag in tags for line in _entry(tag))]
    return "\n".join(lines)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(page(path.read_text(encoding="utf-8")), encoding="utf-8")
