"""Cursor paging. A cursor pins the ledger's size, so the pages of one answer agree however the ledger grows."""

import base64
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice
from typing import Annotated, Any

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field, TypeAdapter

from adapters.http.settings import MAX_PAGE_ROWS
from domain.errors import BadInput, Problem
from domain.times import DAWN, NEVER

Row = dict[str, Any]
Number = Annotated[int, Field(ge=DAWN, le=NEVER)]
# Where a page ended: two numbers, such as a time and a position, and whatever text tells ties apart.
Mark = tuple[Number, Number, str]

_VERSION = 1
_CURSOR: TypeAdapter[tuple[str, int, Mark]] = TypeAdapter(tuple[str, Number, Mark])


class Page(BaseModel):
    items: list[Row]
    next: str | None = Field(default=None, description="The `cursor` of the next page, or null on the last.")
    known: int | None = Field(default=None, description="The answer is as the ledger stood at this position.")


@dataclass(frozen=True)
class Paging:
    limit: int
    asked: str
    known: int | None = None
    after: Mark | None = None

    def marked(self, rows: Iterable[Row], known: int, mark: Callable[[Row], Mark]) -> Page:
        """`rows` start after `self.after`."""
        items = list(islice(rows, self.limit + 1))
        more = len(items) > self.limit
        cursor = _CURSOR.dump_json((self.asked, known, mark(items[-2]))) if more else None
        text = base64.urlsafe_b64encode(cursor).decode().rstrip("=") if cursor else None
        return Page(items=items[: self.limit], next=text, known=known)

    def counted(self, rows: Iterable[Row], known: int) -> Page:
        """For rows that cannot be taken up in the middle. They start from the first."""
        skip = max(0, self.after[0]) if self.after else 0
        return self.marked(islice(rows, skip, None), known, lambda _: (skip + self.limit, 0, ""))


async def _paging(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE_ROWS, description="Rows in a page.")] = 100,
    cursor: Annotated[str | None, Query(description="The `next` of the page before, with the same filters.")] = None,
) -> Paging:
    filters = sorted(pair for pair in request.query_params.multi_items() if pair[0] not in ("limit", "cursor"))
    asked = sha256(repr((_VERSION, request.scope["path"], filters)).encode()).hexdigest()[:8]
    if cursor is None:
        return Paging(limit, asked)
    try:
        was, known, after = _CURSOR.validate_json(base64.urlsafe_b64decode(f"{cursor}=="))
    except ValueError:
        was = None
    if was != asked:
        raise BadInput(Problem("is not from this list. Give the last page's `next`, with the same filters.", "cursor"))
    return Paging(limit, asked, known, after)


Paged = Annotated[Paging, Depends(_paging)]
