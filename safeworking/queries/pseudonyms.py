"""Replaces people's ids by pseudonyms that are the same in every export from one ledger."""

import hmac
import re
import secrets
from collections.abc import Iterator, Mapping
from typing import Any

from domain.events.reviews import FindingReviewed, PseudonymsKeyed
from domain.messages import TYPES
from domain.messages.codec import names_in, naming_fields, parse
from safeworking.entries import envelope
from safeworking.ports import LedgerPort
from safeworking.queries.question import SCAN

# These never hold a person, and an id as short as "7" would otherwise be found in them.
_IMPERSONAL = frozenset({"type", "rule", "rules", "verdict", "clause", "finding", "train", "section", "checkpoint"})
_TIME = re.compile(r"\d{4}-\d\d(-\d\dT[\d:.+-]+)?")


class Pseudonyms:
    def __init__(self, ledger: LedgerPort, known: int) -> None:
        self._secret = _secret(ledger)
        people = sorted(set(_people(ledger, known)), key=len, reverse=True)
        # An id that is a bare number must not be found in a time of day or a decimal.
        each = (rf"(?<!\d[:.]){name}(?![:.]\d)" if name.isdecimal() else re.escape(name) for name in people)
        self._pattern = re.compile(rf"(?<![^\W_])(?:{'|'.join(each) or '(?!)'})(?![^\W_])", re.IGNORECASE)

    def of(self, person: str) -> str:
        """Keyed, so that nobody can try a staff list against it."""
        return f"person-{hmac.new(self._secret, person.casefold().encode(), 'sha256').hexdigest()[:10]}"

    def __call__(self, row: Mapping[str, Any]) -> dict[str, Any]:
        if isinstance(origin := row.get("origin"), str):  # a file's folder is often someone's home
            row = {**row, "origin": re.split(r"[/\\]", origin)[-1]}
        return {name: value if name in _IMPERSONAL else self._hidden(value) for name, value in row.items()}

    def _hidden(self, value: Any) -> Any:
        if isinstance(value, str):
            return value if _TIME.fullmatch(value) else self._pattern.sub(lambda found: self.of(found[0]), value)
        if isinstance(value, list | tuple):
            return [self._hidden(each) for each in value]
        return self(value) if isinstance(value, dict) else value


def _secret(ledger: LedgerPort) -> bytes:
    if not any(ledger.notes(PseudonymsKeyed)):
        ledger.note(PseudonymsKeyed(secret=secrets.token_hex(32)))
    # If two first exports race, the earlier entry is the key for both.
    return bytes.fromhex(next(ledger.notes(PseudonymsKeyed))[1].secret)


def _people(ledger: LedgerPort, known: int) -> Iterator[str]:
    """Everyone that the ledger names anywhere, since an explanation may name someone from long before."""
    fields = {field for model in TYPES.values() for field, kind in naming_fields(model) if kind == "person"}
    marks = [f'"{field}":'.encode() for field in fields]
    recorder = re.compile(rb'"recorder":"(?:[^"\\]|\\.)*"').search
    recorders = set()
    for after in range(0, known, SCAN // 10):
        for state in ledger.read.stored_messages(after, after + SCAN // 10):
            sender = found[0] if (found := recorder(state)) else None
            if sender not in recorders or any(mark in state for mark in marks):
                recorders.add(sender)
                event = envelope(state)["event"]
                yield from (name for _, kind, name in names_in(parse(event["message"])) if kind == "person")
                yield from filter(None, [event.get("recorder")])
    for _, step in ledger.notes(FindingReviewed):
        yield from filter(None, (step.by, step.recorder))
