"""Checks a whole ledger, trusting nothing that is stored beside the entries' bytes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache, partial

from adapters import workers
from adapters.evidence.bundle.audit import false_statements
from adapters.evidence.checkpoints import LedgerKey, keys_in
from adapters.evidence.keyfile import CannotSign, KeyFile, NoKey, key_path
from adapters.evidence.signed_notes import Checkpoint, VerifierKey, with_successors
from adapters.evidence.verify.entries import Entries, pages
from adapters.evidence.verify.projected import Projected
from adapters.evidence.verify.report import Broken, Report
from adapters.evidence.verify.signed import Claim, Signed, check_handovers, stored_claims
from adapters.evidence.verify.upgrade import of_the_upgrade
from adapters.ledger import guards, schema, stored_rows, tables
from adapters.ledger.connecting import connect
from adapters.ledger.reader import Reader
from adapters.ledger.store import Session, Store, StoreError
from adapters.ledger.tree import Frontier
from domain.errors import BadInput, SafeworkingError
from safeworking.entries import Damaged, TooNew, leaf_hash
from safeworking.ports import Head
from safeworking.recording.adoption import other_versions
from safeworking.verifying.damage import Damage
from safeworking.verifying.sections import Checked, SectionCheck

# What reading mangled rows can raise. SQLite lets any column hold anything.
WRONG_KIND = (TypeError, ValueError, LookupError, AttributeError, OverflowError)
MANGLED = (SafeworkingError, *WRONG_KIND)

Progress = Callable[[str], None]


def verify(
    db: str,
    outside: Sequence[tuple[str, Checkpoint]] = (),
    trusted: Sequence[VerifierKey] = (),
    *,
    rejudge: bool = False,
    progress: Progress = lambda doing: None,
    all_cores: bool = False,
) -> Report:
    """`outside` is checkpoints kept elsewhere, by name. It writes nothing, and holds no writer up."""
    report = Report()
    with closing(connect(db)) as store, _as_damage(report):
        tables.bring_up_to_date(store)
        # Read first, so that the key's memory cannot be ahead of the moment that is checked.
        file = _key_file(store, report)
        claims = [Claim(checkpoint, f"the checkpoint in {name}") for name, checkpoint in outside]
        if file and file.last:
            claims.append(Claim(file.last, f"the last checkpoint in {file.path}"))
        with store.session() as session, ExitStack() as stack:
            session.freeze()
            # Asked first: on Postgres, a query of a missing table would spoil the transaction.
            if absent := [table for table in guards.APPEND_ONLY if not session.has_table(table)]:
                raise Broken(f"the table {absent[0]} is missing.")
            folded = _folded_apart(db, Reader(session.rows), rejudge, stack) if all_cores else None
            try:
                keys = _entries(session, claims, report, progress)
            except TooNew:
                _hashes_alone(session, claims)
                raise
            _keys(keys, "the key given", trusted, report)
            _keys(keys, "the signing key", [key.verifier for key in file.keys] if file else [], report)
            if not report.damage:
                _sections(Reader(session.rows), report, rejudge, progress, folded)
            if all(session.has_table(table) for table in schema.PROJECTIONS):
                _structure(session, report)
    return report


@contextmanager
def _as_damage(report: Report) -> Iterator[None]:
    try:
        yield
    except Broken as broken:
        report.add(broken.damage)
    except TooNew:
        raise
    except StoreError as error:
        if not _is_damage(error):
            raise
        report.add(Damage(f"the store cannot be read: {error}"))
    except Damaged as error:
        report.add(Damage(f"{error.what}."))
    except BadInput as error:
        report.add(Damage(f"an entry does not fit the layout: {error}"))
    except WRONG_KIND as error:
        report.add(Damage(f"the store holds a value of the wrong kind ({error})."))


def _is_damage(error: StoreError) -> bool:
    """Tells a mangled store from one that is unreachable, busy or forbidden, of which nothing can be said."""
    cause = error.__cause__
    if state := getattr(cause, "sqlstate", None):
        return state[:2] in ("22", "42", "XX") and state != "42501"
    code = getattr(cause, "sqlite_errorname", "")
    return code.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR")) or "decode" in str(cause)


def _key_file(store: Store, report: Report) -> KeyFile | None:
    origin = ""
    with suppress(*MANGLED):
        origin = keys_in(store.rows)[0].key.name
    try:
        return KeyFile.read(key_path(store, origin))
    except NoKey:
        return None
    except CannotSign as error:
        report.cautions.append(str(error))
        return None


def _entries(session: Session, claims: Sequence[Claim], report: Report, progress: Progress) -> list[LedgerKey]:
    query, reader = session.rows, Reader(session.rows)
    if stored_rows.any_before_the_first(query):
        raise Broken("an entry was inserted before it.", 1)
    try:
        keys, railways = keys_in(query), reader.railways()
    except MANGLED:
        # Without these, the rows can still show which entry is to blame.
        entries = Entries(Head(), {})
        for page in pages(query):
            entries.check(page)
        raise Broken("the ledger's layouts or keys cannot be read.", 1, entries.size) from None
    check_handovers(keys, report)
    absent = [table for table in schema.PROJECTIONS if not session.has_table(table)]
    for table in absent:
        report.add(Damage(f"the table {table} is missing.", derived=True))
    entries, signed = Entries(Head(), {}), Signed(query, keys, claims, report)
    projected = None if absent else Projected(reader, railways, report)
    for page in pages(query):
        before = entries.size
        try:
            taken = entries.check(page)
        finally:
            signed.take(page[: entries.size - before])  # an earlier entry may have been rewritten more neatly
        if projected:
            projected.take(taken, before + 1, entries.size)
        progress(f"Hashed {entries.size:,} entries")
    signed.finish()
    if projected:
        projected.finish(entries.size)
    adopted = [each for _, each in reader.rulebooks_adopted()]
    report.rulebooks = [str(each) for each in dict.fromkeys(adopted)]
    report.cautions += other_versions(adopted)
    report.size, report.root, report.key = entries.size, signed.tree.root(), keys[-1].key if keys else None
    return keys


def _hashes_alone(session: Session, claims: Sequence[Claim]) -> None:
    """An entry that seems to be from a newer release may only have been edited to look so. The checkpoints tell."""
    tree, signed = Frontier(), [claim.checkpoint for claim in (*stored_claims(session.rows, Report()), *claims)]
    roots, agreed = {checkpoint.size: checkpoint.root for checkpoint in signed}, 0
    for page in pages(session.rows):
        for row in page:
            tree.extend([leaf_hash(row[4])])
            if tree.size in roots:
                if roots[tree.size] != tree.root():
                    raise Broken("rewritten. They are not the entries that were signed.", agreed + 1, tree.size)
                agreed = tree.size


def _keys(keys: Sequence[LedgerKey], name: str, trusted: Sequence[VerifierKey], report: Report) -> None:
    if not trusted or any(not damage.derived for damage in report.damage):
        return
    vouched = with_successors(trusted, [each.event.handover for each in keys if each.event.handover])
    if keys and keys[-1].key in vouched:
        report.held_against.append(name)
        return
    last_good = max((number for number, each in enumerate(keys, 1) if each.key in vouched), default=0)
    position = keys[last_good].position if keys else 0
    report.add(Damage(f"the ledger is signed by a key that is not {name}, nor vouched for by it.", position, position))


def _folded_apart(db: str, reader: Reader, rejudge: bool, stack: ExitStack) -> Iterator[Checked] | None:
    """Sets other processes folding the sections while this one hashes. If the entries are damaged, nobody asks."""
    with suppress(*MANGLED):
        if workers.worthwhile(reader.head().size):
            work = partial(_in_a_worker, db, rejudge)
            return stack.enter_context(workers.shared_out(work, reader.railways().sections))
    return None


@cache
def _frozen(db: str) -> tuple[Store, Reader]:
    store = connect(db)  # kept with the reader, since a store that is let go closes its connections
    session = store.get_connection()
    session.freeze()
    return store, Reader(session.rows)


def _in_a_worker(db: str, rejudge: bool, section: str) -> Checked:
    report = Report()
    with _as_damage(report):
        return SectionCheck(_frozen(db)[1], section, rejudge=rejudge).checked()
    return Checked(report.damage)


def _sections(
    reader: Reader, report: Report, rejudge: bool, progress: Progress, folded: Iterator[Checked] | None
) -> None:
    sections = reader.railways().sections
    checks: list[Checked] = []
    for checked in folded or (SectionCheck(reader, name, rejudge=rejudge).checked() for name in sections):
        checks.append(checked)
        progress(f"Folded section {len(checks)} of {len(sections)}")
        for damage in checked.damage:
            report.add(damage)
    report.findings_of_version = sum(each.findings_of_version for each in checks)
    report.cautions += of_the_upgrade(reader, checks)
    if any(name not in sections for name in reader.sections_with_snapshots()):
        report.add(Damage("there are snapshots of a section that no layout has.", derived=True))
    if rejudge and not report.damage:
        for position, text in false_statements(reader):
            report.add(Damage(text, position, position))


def _structure(session: Session, report: Report) -> None:
    for table in guards.unguarded_tables(session):
        report.add(Damage(f"the triggers that keep {table} append-only are gone or altered.", derived=True))
    for view in guards.altered_views(session):
        report.add(Damage(f"the SQL view {view} is gone or altered.", derived=True))
    # Queries go through the indexes, which could be made to disagree with the rows.
    for said in stored_rows.file_faults(session):
        report.add(Damage(f"SQLite finds its file damaged: {said}."))
