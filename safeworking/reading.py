"""What the user has said about how to read their files."""

from dataclasses import dataclass, field
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True)
class Reading:
    # Each is FILE, or EXPORT=FILE to tie it to one export.
    mappings: tuple[str, ...] = ()
    timezone: str | None = None
    date_order: DateOrder | None = None
    date: str | None = None
    encoding: str | None = None
    ignore_columns: tuple[str, ...] = ()
    # By train describer area.
    td_bits: dict[str, str] = field(default_factory=dict)
    td_radix: dict[str, str] = field(default_factory=dict)
    td_invert: dict[str, str] = field(default_factory=dict)
    td_gap_s: int | None = None
    skip_bad: bool = False
    rejects: str | None = None
    # By the name of a table or a register: seconds to add to its times, and the source of its rows that name none.
    clock_offsets_s: dict[str, float] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
