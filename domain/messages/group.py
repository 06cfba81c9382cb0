"""Types of message that belong together, as the manual and the console list them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import get_args

from domain.messages.base import Message


@dataclass(frozen=True, eq=False)
class Group:
    # Over its types in the manual. Groups with the same heading are listed as one.
    heading: str
    types: tuple[type[Message], ...]
    # Over its acts in the console, if that differs.
    menu: str | None = None
    # By type: what its example in the help needs beyond the required fields, or in place of their samples.
    examples: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # For the console: what a field is called, and the optional ones that are nearly always wanted.
    labels: Mapping[str, str] = field(default_factory=dict)
    usual: tuple[str, ...] = ()

    @property
    def by_tag(self) -> dict[str, type[Message]]:
        return {tag_of(model): model for model in self.types}


def tag_of(model: type[Message]) -> str:
    """What its `type` field holds. Empty if that is not one fixed text."""
    tags = get_args(model.model_fields["type"].annotation)
    return tags[0] if len(tags) == 1 and isinstance(tags[0], str) else ""
