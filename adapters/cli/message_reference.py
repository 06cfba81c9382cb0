"""Writes the reference of message types into docs/messages.md, below its preface. Run it with that file's path."""

import sys
from collections.abc import Iterator
from pathlib import Path

from domain.messages import equipment, operations, records
from domain.rules.shelf import shelf
from safeworking.message_help import can_be_requested, example, fields_of, summary

MARK = "<!-- The rest is written by `python -m adapters.cli.message_reference docs/messages.md`. -->"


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
    groups: dict[str, list[str]] = {}
    own = dict.fromkeys(group for book in shelf().books.values() for group in book.messages)
    for group in (equipment.GROUP, operations.GROUP, *own, records.GROUP):
        groups.setdefault(group.heading, []).extend(group.by_tag)
    lines = [present.partition(MARK)[0] + MARK, ""]
    for heading, tags in groups.items():
        lines += [f"## {heading}\n", *(line for tag in tags for line in _entry(tag))]
    return "\n".join(lines)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(page(path.read_text(encoding="utf-8")), encoding="utf-8")
