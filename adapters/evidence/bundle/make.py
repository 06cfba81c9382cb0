"""Makes a bundle: seals the section's stream, writes what it holds, states that in the ledger, and signs."""

import json
import zipfile
from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import BinaryIO

from adapters.evidence.bundle import archive, readable
from adapters.evidence.bundle.extract import Extract
from adapters.evidence.bundle.selection import Selection
from adapters.evidence.checkpoints import verifier_keys
from adapters.evidence.merkle import Nodes, subtrees
from adapters.evidence.proofs import receipt
from adapters.evidence.signed_notes import Checkpoint, to_base64
from adapters.evidence.signing import sign_now
from adapters.ledger.ledger import Ledger
from adapters.ledger.reader import Reader
from adapters.ledger.tree import LOWEST_STORED_LEVEL, Frontier, Query, stored_leaves, stored_node
from domain.errors import BadInput, quoted
from domain.events.evidence import BundleContents, Disclosure, ExportMade, FileDigest, SectionSealed
from domain.findings import RULES_VERSION
from domain.messages.working import SlwInstituted
from domain.times import moment
from safeworking.recording.adoption import adopt

LEAVES_A_QUERY = 1024


def period(
    reader: Reader, section: str, start: int | None, end: int | None, disclose: Disclosure = "since"
) -> SectionSealed:
    """A section from `start` to `end`, both included. Either, left out, is the record's own."""
    reader.railways().plans_of(section)
    if not (span := reader.span()):
        raise BadInput("the ledger holds no messages yet, so there is nothing to bundle.")
    if start is not None and end is not None and start > end:
        raise BadInput("the period ends before it starts. Check its times.")
    start = min(span[0], span[0] if end is None else end) if start is None else start
    end = max(span[1], start) if end is None else end
    return SectionSealed(section=section, start=start, end=end, disclose=disclose)


def working(reader: Reader, id: str, section: str | None = None, disclose: Disclosure = "since") -> SectionSealed:
    """The working that a message instituted, up to its end or, if it has none, the end of the record."""
    found = [
        (each, message.section)
        for each in reader.messages_called(id)
        if isinstance(message := each.message, SlwInstituted) and each.stands and section in (None, message.section)
    ]
    if len(found) != 1:
        fault = "several workings. Name the section too" if found else "no working"
        raise BadInput(
            f"message {quoted(id)} instituted {fault}. `safeworking events --type slw.instituted` lists those that did."
        )
    ((first, section),) = found
    ends = reader.history(section, first.at, types=["slw.ended"])
    end = next((each.at for each in ends if each.stands and each[:2] > first[:2]), None)
    return period(reader, section, first.at, end, disclose).model_copy(update={"working": id})


def make_bundle(ledger: Ledger, out: BinaryIO, seal: SectionSealed, by: str) -> Checkpoint:
    """`seal` comes from `period` or `working`. Writers wait only while the seal and the statement are added."""
    before = sign_now(ledger)  # a ledger that cannot sign is left as it was
    with ledger.writing(judging=False) as writer:
        adopt(writer.appender, writer.reader, writer.live.railways)  # the opening state is folded by what is installed
        position = writer.appender.note(seal)
    selection = Selection(ledger.read, seal, position)
    extract, positions = Extract(seal, selection.until, selection.entries()), array("q")

    def lines() -> Iterator[bytes]:
        for at, state in selection.entries():
            positions.append(at)
            yield state + b"\n"

    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as bundle:
        members = {
            archive.README: [readable.readme(extract, verifier_keys(ledger)[-1].key)],
            **readable.tables(extract),
            archive.ENTRIES: lines(),
            archive.OPENING: [selection.opening()],
        }
        contents = BundleContents(
            seal=position,
            until=selection.until,
            reached=selection.reached,
            rules_version=RULES_VERSION,
            layouts=selection.layouts,
            shared=selection.shared,
            rulebooks=selection.rulebooks,
            files={name: _write(bundle, name, chunks) for name, chunks in members.items()},
        )
        times = {"from": moment(seal.start, ledger.zone).isoformat(), "to": moment(seal.end, ledger.zone).isoformat()}
        details = {"section": seal.section, **times}
        stated = ledger.note(ExportMade(by=by, what="bundle", checkpoint=before.size, details=details, bundle=contents))
        checkpoint = sign_now(ledger)
        handovers = [key.event.handover for key in verifier_keys(ledger) if key.event.handover]
        manifest = {"format": archive.FORMAT, "version": archive.VERSION, "handovers": handovers}
        _write(bundle, archive.PROOF, _proof(_cached_nodes(ledger.store.rows), positions, checkpoint.size))
        _write(bundle, archive.STATEMENT, [receipt(ledger, stated, checkpoint.size).encode()])
        _write(bundle, archive.CHECKPOINT, [checkpoint.note.encode()])
        _write(bundle, archive.MANIFEST, [json.dumps(manifest, indent=1).encode()])
    return checkpoint


def _write(bundle: zipfile.ZipFile, name: str, chunks: Iterable[bytes]) -> FileDigest:
    room = archive.MAX_BYTES - sum(member.file_size for member in bundle.infolist())
    with bundle.open(name, "w", force_zip64=name in (archive.ENTRIES, archive.PROOF)) as member:

        def written() -> Iterator[bytes]:
            nonlocal room
            for chunk in chunks:
                if (room := room - member.write(chunk)) < 0:
                    raise BadInput("the bundle would be too large. Choose a shorter period, or --disclose period.")
                yield chunk

        return archive.digest_of(written())


def _proof(nodes: Nodes, positions: Iterable[int], size: int) -> Iterator[bytes]:
    """From the left, the hashes of the subtrees that fill each gap between the entries."""
    covered = 0
    for position in chain(positions, [size + 1]):
        yield "".join(f"{to_base64(nodes(*each))}\n" for each in subtrees(covered, position - 1)).encode()
        covered = position


def _cached_nodes(query: Query) -> Nodes:
    @lru_cache(maxsize=2)
    def leaves(block: int) -> list[bytes]:
        return stored_leaves(query, block * LEAVES_A_QUERY + 1, (block + 1) * LEAVES_A_QUERY)

    def node(level: int, number: int) -> bytes:
        if level >= LOWEST_STORED_LEVEL:
            return stored_node(query, level, number)
        block, first = divmod(number << level, LEAVES_A_QUERY)
        subtree = Frontier()
        subtree.extend(leaves(block)[first : first + (1 << level)])
        return subtree.root()

    return node
