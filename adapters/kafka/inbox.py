"""Takes messages from an inbox topic, as one of a consumer group.

For each batch the ledger commits, then the answers and dead letters reach their topics, and only then do the offsets
move. A crash between any two has the batch read again, and the ledger knows a repeat.
"""

import logging
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from kafka.errors import KafkaError

from adapters.kafka import clients, cloudevents, topics
from adapters.kafka import dead_letters as letters
from adapters.kafka.admission import Admission, opened
from adapters.kafka.clients import Publisher
from adapters.kafka.group_member import Member
from adapters.kafka.settings import Settings
from adapters.kafka.topic_progress import ledger_source
from adapters.ledger.ledger import Ledger
from adapters.logs import log
from domain.errors import BadInput, SafeworkingError
from safeworking.answers import Answer, Submission

# A batch holds every other writer up, a signaller's request among them, so it is sized to take about this long.
BATCH_S, FEWEST, MOST = 0.25, 100, 2000
COMMIT_S, TICK_S, IDLE_CHECK_S, STUCK_S = 0.5, 1, 5, 90
SESSION_S = 10

Outcome = Answer | BadInput
# The store's trouble or the machine's, and no reason to turn a record away.
_NOT_THE_RECORDS_FAULT = (SafeworkingError, OSError, MemoryError)


class Inbox:
    def __init__(
        self,
        ledger: Ledger,
        settings: Settings,
        stop: threading.Event,
        admission: Admission,
        name: str | None = None,
        session_s: float = SESSION_S,
    ) -> None:
        self.ledger, self.settings, self.stop, self.admission = ledger, settings, stop, admission
        self.name, self.topic, self.session_s = name, settings.inbox(name), session_s
        self.recorded = self.repeats = self.dead = 0

    def run(self, *, once: bool = False) -> None:
        """Until stopped or interrupted, or with `once` until this member's partitions are drained."""
        # Before joining the group: a member that cannot reach the ledger must leave its share to the others.
        self.source = ledger_source(self.ledger.store.rows)
        self.admission.refresh()
        topics.prepare(self.settings, topics.inbound(self.settings, self.name))
        session_ms = int(self.session_s * 1000)
        group = {"group_id": self.topic, "session_timeout_ms": session_ms, "heartbeat_interval_ms": session_ms // 10}
        with (
            clients.publisher(self.settings) as publisher,
            clients.consumer(self.settings, auto_offset_reset="earliest", fetch_max_wait_ms=200, **group) as consumer,
        ):
            member = Member(consumer, self.topic)
            try:
                self._consume(member, publisher, once)
            except BaseException:
                with suppress(KafkaError):
                    member.commit(timeout_ms=1000)
                raise
            member.commit()

    def _consume(self, member: Member, publisher: Publisher, once: bool) -> None:
        commit_due = tick_due = 0.0
        limit = FEWEST
        moving = time.monotonic()
        check_due = moving + IDLE_CHECK_S
        while not self.stop.is_set():
            records, dead = member.poll(limit), self.dead
            if records:
                began = time.perf_counter()
                self._handle(records, publisher)
                limit = min(max(int(len(records) * BATCH_S / (time.perf_counter() - began)), FEWEST), MOST)
                member.done(records)
            now = time.monotonic()
            # A repeated answer is harmless, but a repeated dead letter is one more thing for a person to look at.
            if now >= commit_due or self.dead > dead:
                member.commit()
                commit_due = now + COMMIT_S
            if records:
                moving, check_due = now, now + IDLE_CHECK_S
            elif once or now >= check_due:
                if member.drained():
                    if once:
                        return
                    moving = now
                elif now - moving > STUCK_S + self.session_s:
                    raise clients.KafkaTrouble(f"nothing could be read from {self.topic} for {now - moving:.0f} s.")
                check_due = now + IDLE_CHECK_S
            # Not while there is a backlog: the report that meets a reaction time may be in it.
            if now >= tick_due and not once and not member.behind():
                self.ledger.tick()
                tick_due = now + TICK_S

    def _handle(self, records: Sequence[Any], publisher: Publisher) -> None:
        self.admission.refresh()
        given: list[Mapping[str, Any]] = []
        admitted: list[Submission | BadInput] = []
        for record in records:
            data: Mapping[str, Any] = {}
            try:
                data = opened(record.value)
                admitted.append(self.admission.admit(data))
            except BadInput as error:
                admitted.append(error)
            except _NOT_THE_RECORDS_FAULT:
                raise
            except Exception as error:
                admitted.append(_fault(error))
            given.append(data)
        outcomes = iter(self._record([each for each in admitted if isinstance(each, Submission)]))
        zone = None
        for record, data, each in zip(records, given, admitted, strict=True):
            outcome = next(outcomes) if isinstance(each, Submission) else each
            if isinstance(outcome, BadInput):
                self.dead += 1
                reason = self.admission.worded(outcome)[: letters.REASON_CHARACTERS]
                log("consumer.dead_letter", logging.WARNING, **_place(record), reason=reason[:300])
                letters.post(publisher, self.settings, record, reason)
                if data.get("request"):
                    self._answer(publisher, record, _not_recorded(data, reason))
                continue
            self.repeats += outcome.repeat
            self.recorded += not outcome.repeat
            if outcome.message.request:
                zone = zone or self.ledger.zone
                self._answer(publisher, record, outcome.data(zone))
        publisher.confirm()

    def _record(self, submissions: Sequence[Submission]) -> list[Outcome]:
        try:
            return self.ledger.record(submissions) if submissions else []
        except _NOT_THE_RECORDS_FAULT:
            raise
        except Exception as error:
            if len(submissions) > 1:
                half = len(submissions) // 2
                return self._record(submissions[:half]) + self._record(submissions[half:])
            self.ledger.record([])  # if this fails too, the record was not the cause
            return [_fault(error)]

    def _answer(self, publisher: Publisher, record: Any, answer: dict[str, Any]) -> None:
        name = f"{record.topic}-{record.partition}-{record.offset}"
        value = cloudevents.answer(self.source, name, self.ledger.clock(), {**answer, "record": _place(record)})
        publisher.add(self.settings.answers, (answer["id"] or name).encode(), value, cloudevents.HEADERS)


def _fault(error: Exception) -> BadInput:
    log("consumer.fault", logging.ERROR, traceback=True)
    return BadInput(f"safeworking failed on this record ({error!r}). Report it, and resend once it is mended.")


def _place(record: Any) -> dict[str, Any]:
    return {"topic": record.topic, "partition": record.partition, "offset": record.offset}


def _not_recorded(data: Mapping[str, Any], reason: str) -> dict[str, Any]:
    named = {
        name: value[:200] if isinstance(value := data.get(name), str) else None for name in ("id", "source", "type")
    }
    return {**named, "time": None, "position": None, "accepted": False, "refusals": [], "error": reason}
