"""Makes a ledger's key with the ledger, and changes it."""

import os
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from adapters.evidence.checkpoints import keep, latest_in, verifier_keys
from adapters.evidence.keyfile import SETTING, CannotSign, KeyFile, file_name, key_path
from adapters.evidence.signed_notes import SigningKey, VerifierKey
from adapters.evidence.signing import Inconsistent, Warn, key_of, require_continuation, sign_now, sign_with, to_stderr
from adapters.ledger import schema
from adapters.ledger.connecting import connect, is_postgres
from adapters.ledger.ledger import Clock, Ledger, wall_clock
from adapters.ledger.restore import restore
from adapters.ledger.store import Session
from adapters.ledger.tree import Frontier
from domain.errors import SafeworkingError
from domain.events.evidence import KeyAdopted
from domain.events.railway import LayoutRecorded
from domain.layout import Layout
from domain.railway import Railway
from safeworking.entries import entry_of
from safeworking.recording.adoption import needed_by


def _new_origin() -> str:
    return f"safeworking/{secrets.token_hex(8)}"


def _holds_a_ledger(db: str) -> bool:
    with closing(connect(db, create=True)) as store, store.session() as session:
        return schema.version_of(session) > 0


@contextmanager
def no_empty_file_left(db: str) -> Iterator[None]:
    """If making a ledger fails, takes away the SQLite file that the attempt made."""
    new_file = not is_postgres(db) and not (path := Path(db).expanduser().resolve()).exists()
    try:
        yield
    except BaseException:
        with suppress(SafeworkingError, OSError):
            if new_file and path.exists() and not _holds_a_ledger(db):
                path.unlink()
        raise


def create_ledger(db: str, layout: Layout, clock: Clock = wall_clock, warn: Warn = to_stderr) -> Ledger:
    """A ledger with its layout, its key and a first checkpoint: all of them, or none."""
    Railway(layout)
    key, now = SigningKey(_new_origin()), clock()
    notes = (LayoutRecorded.first(layout), KeyAdopted(key=str(key.verifier)), *needed_by([layout]))
    streams = [note.stream for note in notes]
    entries = [
        entry_of(at, note.stream, streams[:at].count(note.stream), now, note) for at, note in enumerate(notes, 1)
    ]
    with closing(connect(db, create=True)) as store:
        file = KeyFile(key_path(store, key.verifier.name), key.verifier.name, [key])

    def make_key(session: Session, tree: Frontier) -> None:
        _make_way(file.path, warn)
        file.last = key.checkpoint(tree.size, tree.root())
        file.save()
        keep(session, file.last)

    with no_empty_file_left(db):
        try:
            ledger = restore(db, entries, make_key)
        except BaseException:
            # A commit whose answer was lost may have happened, and then its key must stay.
            with suppress(SafeworkingError, OSError):
                if file.last and not _holds_a_ledger(db):
                    file.path.unlink()
            raise
    ledger.clock = clock
    return ledger


def _make_way(path: Path, warn: Warn) -> None:
    """Another ledger's key is never written over: backups of that ledger may still need it."""
    if not path.exists():
        return
    if os.environ.get(SETTING):
        raise CannotSign(f"{path} exists already, and may be another ledger's key. Set {SETTING} to a new file.")
    aside = path.with_name(file_name(KeyFile.read(path).origin))
    if aside.exists():
        raise CannotSign(f"{path} and {aside} are both keys of an earlier ledger. Move one away.")
    path.rename(aside)
    warn(f"{path.name} was the key of an earlier ledger. It is kept as {aside}.")


def rotate(ledger: Ledger, by: str, reason: str | None = None) -> VerifierKey:
    """The old key signs all that came before, vouches for the new one, and is then erased."""
    with key_of(ledger) as file:
        _, old = sign_with(ledger, file)
        new = SigningKey(file.origin)
        file.keys = [old, new]
        file.save()
        ledger.note(KeyAdopted(key=str(new.verifier), handover=old.hand_over(new.verifier), by=by, reason=reason))
        sign_with(ledger, file)
    return new.verifier


def replace(ledger: Ledger, by: str, reason: str, warn: Warn = to_stderr) -> VerifierKey:
    """Starts again with a key that nothing vouches for, when the old one is lost or refuses to sign."""
    keys = verifier_keys(ledger)
    origin = keys[-1].key.name if keys else _new_origin()
    path, new, abandoned = key_path(ledger.store, origin), SigningKey(origin), None
    file = KeyFile(path, origin, [])
    if path.exists() and (found := KeyFile.read(path)).origin == origin:
        file = found
        try:
            sign_now(ledger)
        except Inconsistent:
            abandoned = file.last
        except CannotSign:
            if any(key.verifier == keys[-1].key for key in file.keys):
                raise
        else:
            raise CannotSign("the present key still signs. Use `safeworking key rotate`, which keeps outsiders' trust.")
    else:
        _make_way(path, warn)
    with ledger.writing(judging=False) as writer:
        tip, session = writer.appender.tip, writer.appender.session
        latest = latest_in(session.rows)
        require_continuation(session.rows, latest.checkpoint if latest else None, tip.size, tip.tree.root())
        file.keys.append(new)
        file.save()
        event = KeyAdopted(key=str(new.verifier), by=by, reason=reason, abandoned=abandoned.note if abandoned else None)
        writer.appender.note(event)
    with key_of(ledger) as file:
        file.last = None  # only now that the ledger itself holds what was given up
        sign_with(ledger, file)
    return new.verifier
