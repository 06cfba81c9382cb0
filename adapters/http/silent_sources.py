"""Watches the sources that have a silence limit, and records a lost feed when one passes it."""

import logging
import threading
from datetime import tzinfo
from typing import Any, NamedTuple

from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from adapters.ledger.tree import Query
from adapters.logs import log
from domain.errors import BadInput
from domain.times import SECOND, moment, span
from safeworking.access.keyring import Keyring
from safeworking.access.principal import Principal
from safeworking.answers import Submission
from safeworking.recording.identity import OWN_SOURCE
from safeworking.recording.submissions import Batch


class Watched(NamedTuple):
    source: str
    holder: Principal
    # The ledger has been searched up to here.
    searched: int
    # The position of its last message, and when that was recorded.
    position: int | None = None
    heard: int | None = None

    @property
    def limit(self) -> int:
        return round((self.holder.silence_s or 0) * SECOND)

    def overdue(self, now: int) -> bool:
        return self.heard is not None and now > self.heard + self.limit

    def silent(self, now: int) -> bool:
        return self.heard is None or self.overdue(now)

    def searched_to(self, query: Query, size: int) -> "Watched":
        found = Reader(query).last_from_source(self.source, self.searched, size) if size > self.searched else None
        position, heard = found or (self.position, self.heard)
        return self._replace(searched=max(size, self.searched), position=position, heard=heard)

    def row(self, now: int, zone: tzinfo) -> dict[str, Any]:
        return {
            "source": self.source,
            "sections": self.holder.sections and sorted(self.holder.sections),
            "silence_s": self.holder.silence_s,
            "last_heard": self.heard and moment(self.heard, zone).isoformat(),
            "silent": self.silent(now),
        }


class Silence:
    """All that it knows is read from the ledger, so any number of processes agree, and a restart forgets nothing."""

    def __init__(self, keyring: Keyring[Ledger]) -> None:
        self.keyring = keyring
        self.ledger = keyring.ledger
        self._watched: dict[str, Watched] = {}
        self._settled: dict[str, int | None] = {}
        self._looking = threading.Lock()

    def watched(self) -> list[Watched]:
        with self._looking:
            grants = list(self.keyring.refresh().grants.values())
            # A source's latest token sets its limit. A revoked one still does, if there is no other: it was silenced.
            by_claim = sorted(grants, key=lambda grant: not grant.revoked)
            holders = {source: grant.principal for grant in by_claim for source in grant.principal.sources}
            limited = {source: holder for source, holder in holders.items() if holder.silence_s}
            first = {s: g.principal.token for g in reversed(grants) for s in g.principal.sources}
            size = self.ledger.size() if limited else 0
            self._watched = {
                source: self._watched.get(source, Watched(source, holder, first[source]))
                ._replace(holder=holder)
                .searched_to(self.ledger.store.rows, size)
                for source, holder in limited.items()
            }
            return list(self._watched.values())

    def expected(self) -> list[Watched]:
        """Those that should be speaking. Revoking a source's token retires it."""
        return [each for each in self.watched() if not self.keyring.grants[each.holder.token].revoked]

    def check(self) -> None:
        for each in self.watched():
            if each.overdue(self.ledger.clock()) and self._settled.get(each.source) != each.position:
                self._record(each)
                self._settled[each.source] = each.position

    def _record(self, each: Watched) -> None:
        with self.ledger.writing() as writer:
            # Asked again under the writer's lock: it may have spoken since.
            if each.searched_to(writer.appender.session.rows, writer.appender.tip.size).position != each.position:
                return
            assert each.heard is not None
            railways, due = writer.live.railways, each.heard + each.limit
            lost = {
                "source": OWN_SOURCE,
                "type": "feed.lost",
                "time": moment(due, railways.zone),
                "reason": f"{each.source} sent nothing for {span(each.limit)}.",
            }
            # The id comes from the last message heard, so a second process, or a restart, only repeats it.
            submissions = [
                Submission({**lost, "id": f"silent-{each.position}-{number}", "section": section})
                for number, section in enumerate(railways.sections, 1)
                if each.holder.sees([section]) and section in railways.at(due).plans
            ]
            answers = Batch(writer, submissions).record()
        if any(not isinstance(answer, BadInput) and not answer.repeat for answer in answers):
            log("source.silent", logging.WARNING, source=each.source, limit_s=each.holder.silence_s)
