"""Reads a capture's messages in the order that they came, and mends stamps that are a day out."""

import json
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from adapters.importers.formats.json_text import after_comments, items_of, value_blocks
from adapters.importers.sources.problems import Log
from adapters.importers.sources.source import Source
from domain.errors import BadInput, quoted
from safeworking.file_account import Account
from safeworking.typed.cells import fault

DAY_MS = 86_400_000
MINUTE_MS = 60_000
NEIGHBOURS = 100
BYTES = {"SF": 1, "SG": 4, "SH": 4}
BERTHS = {"CA": ("from", "to"), "CB": ("from",), "CC": ("to",)}

_TIME = re.compile(r"[0-6][0-9]{12}|[1-9][0-9]{11}").fullmatch
_HEX = re.compile(r"(?:[0-9A-Fa-f]{2})+").fullmatch
_SHORT = re.compile(r"[ -~]{0,16}").fullmatch


class Sent(NamedTuple):
    ms: int
    line: int
    area: str
    type: str
    # An address and its bytes, or a description and its berths from and to.
    body: tuple[Any, ...]


def is_capture(opening: str) -> bool:
    start = after_comments(opening)
    return bool(re.search(r'"(?:[CS][A-Z]_MSG|msg_type)"\s*:', opening[start : start + 4000], re.IGNORECASE))


def sent_in(source: Source, account: Account, log: Log) -> Iterator[Sent]:
    return _days_mended(_read(source, account, log), account)


def _read(source: Source, account: Account, log: Log) -> Iterator[Sent]:
    for values in value_blocks(source):
        for line, text in values:
            try:
                items = items_of(text)
            except BadInput as error:
                log.bad(account, line, error, text)
                continue
            for item in items:
                try:
                    yield _sent(item, line)
                except BadInput as error:
                    log.bad(account, line, error, json.dumps(item))


def _sent(item: Any, line: int) -> Sent:
    wrapper = None
    if isinstance(item, dict) and len(item) == 1:
        ((wrapper, item),) = item.items()
    if not isinstance(item, dict):
        raise BadInput('a train describer message is a JSON object, as in {"SF_MSG": {"time": ...}}.')
    if "msg_type" not in item or "area_id" not in item or "time" not in item:
        item = {key.strip().lower(): value for key, value in item.items()}

    def field(name: str, fits: Any, should_be: str) -> str:
        value = item.get(name)
        text = str(value) if name == "time" and type(value) is int else value
        if not isinstance(text, str) or not fits(text := text.strip()):
            raise fault(f"{quoted(value)} should be {should_be}." if name in item else "is missing. Add it.", name)
        return text

    kind = field("msg_type", lambda t: t.upper() in (*BYTES, *BERTHS, "CT"), "SF, SG, SH, CA, CB, CC or CT").upper()
    if wrapper and wrapper.strip().upper() != f"{kind}_MSG":
        raise fault(f"{kind} does not agree with {quoted(wrapper)}. Mend it.", "msg_type")
    area = field("area_id", lambda text: text and _SHORT(text), "an area, such as DY").upper()
    ms = int(field("time", _TIME, "milliseconds since 1970"))
    body: tuple[Any, ...] = ()
    if size := BYTES.get(kind):
        address = int(field("address", lambda text: len(text) == 2 and _HEX(text), "two hex digits, in quotes"), 16)
        data = field("data", lambda text: len(text) == 2 * size and _HEX(text), f"{2 * size} hex digits, in quotes")
        body = (address, bytes.fromhex(data))
    elif ends := BERTHS.get(kind):
        berths = (field(end, _SHORT, "a berth, in quotes") if end in ends else "" for end in ("from", "to"))
        body = (field("descr", _SHORT, "a description, in quotes"), *berths)
    return Sent(ms, line, area, kind, body)


def _days_mended(stream: Iterable[Sent], account: Account) -> Iterator[Sent]:
    """Near midnight the feed may give the wrong date. A stamp a day from most of its neighbours is moved to theirs."""
    behind: deque[int] = deque(maxlen=NEIGHBOURS)
    ahead: deque[Sent] = deque()

    def mended() -> Sent:
        sent = ahead.popleft()
        # Midnight in Britain is 23:00 UTC in summer.
        near_midnight = (sent.ms + 90 * MINUTE_MS) % DAY_MS < 120 * MINUTE_MS
        others = (*([behind[-1]] if behind else []), *([ahead[0].ms, ahead[-1].ms] if ahead else []))
        if near_midnight and any(abs(sent.ms - other) > DAY_MS // 2 for other in others):
            around = [*behind, sent.ms, *(each.ms for each in ahead)]
            moved = sent.ms + (DAY_MS if sent.ms < sorted(around)[len(around) // 2] else -DAY_MS)
            fellows = sum(abs(ms - sent.ms) < DAY_MS // 2 for ms in around)
            if fellows * 2 < len(around) and any(abs(ms - moved) <= 10 * MINUTE_MS for ms in around):
                sent = sent._replace(ms=moved)
                account.note(f"Stamps that were 24 hours out were corrected, the first on line {sent.line}.", "day")
        behind.append(sent.ms)
        return sent

    for sent in stream:
        ahead.append(sent)
        if len(ahead) > NEIGHBOURS:
            yield mended()
    while ahead:
        yield mended()
