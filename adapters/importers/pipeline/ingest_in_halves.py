"""Ingests with two more processes, each of which reads and judges half of the sections while this one records."""

from collections import Counter
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.connection import Connection

from adapters import workers
from adapters.importers.pipeline.halves import GIVING_UP, Half, account_for, halves_of
from adapters.importers.pipeline.intake import Intake, seldom_collecting
from adapters.importers.pipeline.read_ahead import Received, pass_progress_to
from adapters.ledger.appender import Appender
from adapters.ledger.bulk import Bulk
from adapters.ledger.incoming import Unusual
from adapters.ledger.judging_apart import JudgingApart, RecordingApart
from adapters.ledger.ledger import Ledger
from adapters.ledger.store import Duplicate
from safeworking.answers import Ingested
from safeworking.recording.writer import Writer

BLOCKS_AHEAD = 48  # most are reports of progress


def ingest_in_halves(intake: Intake, ledger: Ledger, recorder: str | None) -> Ingested | None:
    """None if it must be done the general way, and then nothing has been recorded."""
    if not (halves := halves_of(intake)):
        return None
    files = intake.files()
    with (
        suppress(Duplicate, *GIVING_UP),
        seldom_collecting(),
        ledger.writing(patient=True) as writer,
        ExitStack() as stack,
    ):
        if writer.live.railways.layouts != intake.railways.layouts:
            raise Unusual
        links = [stack.enter_context(workers.beside(partial(_judge, half, writer))) for half in halves]
        judged = [Received(link, intake.sources) for link in links]
        bulk = Bulk(writer, files, recorder, None)
        recording = RecordingApart(bulk)
        recording.record(judged)
        repeats: Counter[int] = Counter()
        to_the_minute: set[int] = set()
        for read, its_repeats, its_files, paused in (each.outcome for each in judged):
            recording.resume(paused)
            repeats += its_repeats
            to_the_minute |= its_files
            for account, count in zip(intake.accounts, read, strict=True):
                account.read = count
        account_for(intake, repeats, to_the_minute)
        return bulk.finish()
    return None


def _judge(half: Half, writer: Writer[Appender], link: Connection) -> None:
    judging = JudgingApart(writer, half.sections, half.is_first)
    # After a fault the general way meets it again, and reports it.
    with workers.sending(link, BLOCKS_AHEAD) as send, suppress(Exception):
        pass_progress_to(send if half.is_first else lambda _: None, half.intake.sources)
        for block in half.blocks(texts=True):
            send(("block", judging.steps(block.values())))
        read = [account.read for account in half.intake.accounts]
        send(("outcome", (read, half.repeats, half.to_the_minute, judging.paused())))
