"""Reads messages from JSON Lines, or from a JSON array."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydantic_core import from_json

from adapters.importers.formats.json_text import items_of, value_blocks
from adapters.importers.sources.job import Block, Job
from adapters.importers.sources.source import Source
from adapters.importers.values.daylight import Daylight
from adapters.importers.values.fields import Fields
from adapters.ledger.incoming import Incoming, as_incoming
from domain.errors import BadInput
from domain.messages.codec import parse
from domain.railway import Placed, Railways
from safeworking.reading import Reading
from safeworking.typed.clock import Clock
from safeworking.typed.precision import precision_of

Row = tuple[int, dict[str, Any], str]


def read_plain(railways: Railways, reading: Reading, texts: Sequence[str]) -> Sequence[Placed | None]:
    """Reads lines that are messages as the contract has them, as nearly all are. Any other line gives None."""
    # A step at a time for them all is quicker than a line at a time.
    with suppress(ValueError, TypeError, BadInput):
        values = [from_json(text, allow_inf_nan=False) for text in texts]
        if list(map(len, values)) == [text.count('":') for text in texts]:  # no key is given twice
            messages = list(map(parse, values))
            if reading.timezone is None or all(message.time.tzinfo for message in messages):
                return list(map(railways.place, messages))
    return [read_plain(railways, reading, [text])[0] for text in texts] if len(texts) > 1 else [None]


def read_json(source: Source, job: Job) -> Iterator[Block]:
    typed = _AsTyped(job)
    daylight, file = typed.daylight, job.file
    passed = daylight.passed
    for values in value_blocks(source):
        block: Block = []
        plain = read_plain(job.railways, job.reading, [text for _, text in values])
        for (line, text), placed in zip(values, plain, strict=True):
            if placed and not daylight.waiting:
                passed(placed.at, line)
                block.append(as_incoming((placed, file, line, False, b"")))
            else:  # again, with more patience
                block += typed.read(line, text)
        yield block
    yield list(typed.settled(daylight.flush()))


class _AsTyped:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.fields = Fields(job.names, job.account)
        self.clock = Clock(job.account, job.reading.date_order)
        self.daylight: Daylight[Row] = Daylight(job.account, job.zone)

    def read(self, line: int, text: str) -> Iterator[Incoming]:
        job = self.job
        try:
            items = items_of(text)
        except BadInput as error:
            job.log.bad(job.account, line, error, text)
            return
        if not items and text.strip(" \t[]"):
            job.account.skip("comment lines")
        for item in items:
            written = text if len(items) == 1 else json.dumps(item)
            try:
                data = self.fields.from_json(item) if isinstance(item, dict) else item
                if not (isinstance(data, dict) and isinstance(data.get("time"), str)):
                    parse(data)  # which says what is wrong
                local = self.clock.moment(data["time"])
            except BadInput as error:
                job.log.bad(job.account, line, error, written)
            else:
                yield from self.settled(self.daylight.take((line, data, written), local, line))

    def settled(self, rows: Iterable[tuple[Row, datetime | BadInput]]) -> Iterator[Incoming]:
        job = self.job
        for (line, data, written), time in rows:
            try:
                if isinstance(time, BadInput):
                    raise time
                yield Incoming(
                    job.place({"precision": precision_of(data["time"]), **data, "time": time}), job.file, line
                )
            except BadInput as error:
                job.log.bad(job.account, line, error, written)
