"""Checks a bundle against a public key, with no database: signed, genuine, complete, and rightly judged."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from adapters.evidence.bundle import archive, readable
from adapters.evidence.bundle.archive import Archive
from adapters.evidence.bundle.extract import Extract
from adapters.evidence.merkle import HASH_BYTES, graft, subtrees
from adapters.evidence.proofs import check_receipt
from adapters.evidence.signed_notes import Checkpoint, NotProved, VerifierKey, from_base64, with_successors
from adapters.ledger.tree import Frontier
from domain.errors import BadInput
from domain.events.evidence import BundleContents, ExportMade, SectionSealed
from domain.events.railway import RulebookAdopted
from domain.findings import RULES_VERSION, Finding, Stamp
from domain.folding import Folding, Snapshot
from domain.messages.records import Correction
from domain.times import DAWN, NEVER, local
from domain.words import counted
from safeworking.entries import Damaged, decode, envelope, leaf_hash, require_installed
from safeworking.ports import Raised
from safeworking.recording.adoption import other_versions
from safeworking.recording.corrections import drawn_by_correction, is_on_a_correction
from safeworking.recording.old_history import is_of_earlier_rules
from safeworking.verifying.differences import differences, told

MAX_TOLD = 10


@dataclass
class Checked:
    extract: Extract
    checkpoint: Checkpoint
    key: VerifierKey
    by: str
    # Entries of the network's stream that were left out as other sections'.
    withheld: int
    # Whether today's rules gave exactly the findings on record.
    judged_alike: bool = False
    cautions: list[str] = field(default_factory=list)
    rulebooks: tuple[RulebookAdopted, ...] = ()


def check_bundle(bundle: Archive, keys: list[VerifierKey]) -> Checked:
    """Raises `NotProved`, or `BadInput` if it cannot be read."""
    try:
        return _check(bundle, keys)
    except Damaged as error:
        raise NotProved(f"{error.what}.") from None


def _check(bundle: Archive, keys: list[VerifierKey]) -> Checked:
    text = bundle.read(archive.STATEMENT, archive.CHUNK).decode(errors="replace")
    try:
        position, state, checkpoint, key = check_receipt(text, with_successors(keys, bundle.handovers))
    except BadInput:
        raise NotProved("its statement, or a key's handover, was altered.") from None
    statement = decode(state, position).event
    if not isinstance(statement, ExportMade) or not (stated := statement.bundle):
        raise NotProved("its statement is not that of a bundle.")
    if bundle.read(archive.CHECKPOINT, archive.CHUNK) != checkpoint.note.encode():
        raise NotProved(f"{archive.CHECKPOINT} is not the checkpoint that it is proved against.")
    for name in archive.STATED:
        digest = stated.files.get(name)
        if not digest or digest.size != bundle.size(name) or digest != archive.digest_of(bundle.chunks(name)):
            raise NotProved(f"{name} is not what was exported. Something was left out, added or changed.")
    seal = _genuine(bundle, checkpoint, stated)
    for adopted in reversed(stated.rulebooks):
        require_installed(adopted)
    extract = Extract(seal, stated.until, ((0, state) for state in bundle.lines(archive.ENTRIES)))
    checked = Checked(extract, checkpoint, key, statement.by, extract.require_complete(stated.layouts, stated.shared))
    for name, chunks in readable.tables(extract).items():
        if archive.digest_of(chunks) != stated.files[name]:
            raise NotProved(f"{name} does not say what the entries do.")
    checked.rulebooks = stated.rulebooks
    _judge(checked, stated, bundle.read(archive.OPENING))
    return checked


def _genuine(bundle: Archive, checkpoint: Checkpoint, stated: BundleContents) -> SectionSealed:
    """Builds the signed root from the entries and the hashes between them. Gives the seal."""
    tree, proof, state = Frontier(), bundle.lines(archive.PROOF), b""

    def fill(upto: int) -> None:
        if not tree.size <= upto <= checkpoint.size:
            raise ValueError
        for level, _ in subtrees(tree.size, upto):
            if len(node := from_base64(next(proof, b"").decode())) != HASH_BYTES:
                raise ValueError
            graft(tree, level, node)

    try:
        for state in bundle.lines(archive.ENTRIES):
            fill(envelope(state)["position"] - 1)
            tree.extend([leaf_hash(state)])
        last = tree.size
        fill(checkpoint.size)
        if next(proof, None) is not None or tree.root() != checkpoint.root:
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError):
        raise NotProved("its entries are not those of the signed ledger, or their proof was altered.") from None
    entry = decode(state, last)
    seal = entry.event
    if not isinstance(seal, SectionSealed) or (last, entry.originator_id) != (stated.seal, seal.section):
        raise NotProved("it is incomplete: it does not end with its seal.")
    if stated.until < seal.end:
        raise NotProved("it is incomplete: it stops short of the end of its period.")
    return seal


def _judge(checked: Checked, stated: BundleContents, opening: bytes) -> None:
    extract, seal = checked.extract, checked.extract.seal
    standing = extract.standing()
    if others := stated.rules_version != RULES_VERSION:
        checked.cautions.append(
            f"It was made under version {stated.rules_version} of the rules. This program has {RULES_VERSION}."
        )
    elif (old := extract.old_history) and old.horizon > DAWN and extract.since <= old.latest:
        until = local(old.horizon, extract.railways.zone, whole=True)
        checked.cautions.append(f"Its history up to {until} was judged by an earlier version of the rules.")
    named = {name for _, plan in extract.railways.plans_of(seal.section) for name in plan.rulebooks}
    added_differ = other_versions(each for each in stated.rulebooks if each.name in named)
    checked.cautions += added_differ
    try:
        start = None if seal.disclose == "all" else Snapshot(seal.start, 0, opening)
        folding = Folding(extract.railways.plans_of(seal.section), start)
        if folding.start >= seal.start:
            raise NotProved("its opening state reaches into the period.")
        unexplained: list[str] = []
        derived = (
            each for each in _derived(folding, extract, stated.reached, unexplained) if each.raised >= extract.since
        )
        folded = (r for r in standing if r.finding.verdict != "refused" and not is_on_a_correction(r.finding))
        found = [*differences(derived, folded)]
        # Only a later message, or a reaction time that ran out later, can have changed a finding since.
        goes_on = not others and (extract.goes_on or folding.section.alarm < NEVER)
        ours = (each for each in found if not _is_of_version(extract, each))
        unsettled = [each for each in ours if goes_on and folding.section.may_change(each.finding)]
    except (ValueError, LookupError, AttributeError, TypeError, AssertionError):
        if stated.rules_version == RULES_VERSION and not added_differ:
            raise NotProved("its opening state is not one that the section could be in.") from None
        checked.cautions.append("Its opening state is in that version's form, so its events were not judged again.")
        return
    found += _on_corrections(checked, standing)
    differing = [each for each in found if each not in unsettled]
    if not (others or added_differ) and (wrong := [each for each in differing if not _is_of_version(extract, each)]):
        raise NotProved("its entries are genuine, but its findings are not what they give:\n" + "\n".join(_told(wrong)))
    checked.judged_alike = not found
    checked.cautions += [
        f"Its period ends while a finding is unsettled: {told(each)} A bundle that ends later would show why."
        for each in unsettled[:MAX_TOLD]
    ]
    checked.cautions += [f"By today's rules, {text}" for text in _told(differing)]
    if unexplained:
        checked.cautions.append(
            f"{counted(len(unexplained), 'request')}, the first being {unexplained[0]!r}, would not be refused on "
            "this section's record as it now stands. An answer rests on what was known then, in every section."
        )


def _told(differing: list[Raised]) -> list[str]:
    more = [f"and {counted(len(differing) - MAX_TOLD, 'more difference')}."] * (len(differing) > MAX_TOLD)
    return [*map(told, differing[:MAX_TOLD]), *more]


def _is_of_version(extract: Extract, difference: Raised) -> bool:
    """A bundle cannot show how the record stood at the upgrade, so any finding may be missing from old history."""
    old, finding = extract.old_history, difference.finding
    if old and difference.position:
        return is_of_earlier_rules(finding) and difference.position < old.position
    return bool(old and old.covers(finding.message))


def _on_corrections(checked: Checked, standing: list[Raised]) -> Iterator[Raised]:
    """As `differences`. The struck entry may lie outside the bundle, so its time is taken as the finding gives it."""
    extract = checked.extract
    recorded: dict[Stamp, list[Raised]] = {}
    for each in standing:
        if is_on_a_correction(each.finding):
            recorded.setdefault(each.finding.message, []).append(each)
    for correction, is_own in extract.live_corrections():
        message = correction.message
        # Without the struck entry, nothing shows which sections a shared correction concerns.
        if isinstance(message, Correction) and ((its := recorded.pop(correction.stamp, [])) or is_own):
            struck = Stamp(its[0].finding.evidence[0].at if its else DAWN, message.strikes, message.strikes_source)
            derived = drawn_by_correction(extract.railways, extract.seal.section, message, correction.received, struck)
            yield from differences(derived, its)
    checked.cautions += [
        f"The correction {stamp.id!r} is not in it, so the finding on that was not judged again." for stamp in recorded
    ][:MAX_TOLD]


def _derived(folding: Folding, extract: Extract, reached: int, unexplained: list[str]) -> Iterator[Finding]:
    for each in extract.history():
        if each.refused and each.at <= reached and not folding.section.refusals(each.message, each.at):
            unexplained.append(each.message.id)
        yield from folding.replay([each])
    yield from folding.run((), reached)


def unpack(bundle: Archive, target: Path) -> None:
    """Into a new folder, under names of our own, so that nothing in the bundle chooses where a byte goes."""
    try:
        target.mkdir()
    except FileExistsError:
        if not target.is_dir() or any(target.iterdir()):
            raise BadInput(f"{target} exists, and is not an empty folder. Choose another.") from None
    draft = Path(tempfile.mkdtemp(dir=target))
    try:
        for name in archive.MEMBERS:
            with (draft / name).open("xb") as file:
                file.writelines(bundle.chunks(name))
        for name in archive.MEMBERS:
            os.rename(draft / name, target / name)
    finally:
        shutil.rmtree(draft)
