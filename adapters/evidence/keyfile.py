"""The signing key's file. It also holds the last checkpoint signed, so that the key never travels without it."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from adapters.evidence.signed_notes import MAX_NOTE_BYTES, Checkpoint, SigningKey, from_base64, to_base64
from adapters.ledger.sqlite import SQLiteStore
from adapters.ledger.store import Store
from adapters.output.files import written_whole
from domain.errors import BadInput, SafeworkingError

FORMAT, VERSION = "safeworking-key", 1
SETTING = "SAFEWORKING_KEY"
NEVER_HAD_ONE = "the ledger has no signing key. Make one with `safeworking key replace --reason TEXT`."


class CannotSign(SafeworkingError):
    pass


class NoKey(CannotSign):
    pass


def file_name(origin: str) -> str:
    return re.sub(r"[^0-9a-z]+", "-", origin)[:100] + ".key"


def key_path(store: Store, origin: str) -> Path:
    """Where a ledger's key is kept. A copy of a SQLite file does not find the original's, and so cannot fork it."""
    if setting := os.environ.get(SETTING):
        path = Path(setting).expanduser()
        return (path / file_name(origin) if path.is_dir() or setting.endswith("/") else path).resolve()
    if isinstance(store, SQLiteStore):
        set_aside = store.path.with_name(file_name(origin))
        return (set_aside if set_aside.exists() else Path(f"{store.path}.key")).resolve()
    config = Path(os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"))
    usual, here = config / "safeworking" / "keys" / file_name(origin), Path(file_name(origin))
    # A service account or a container may have no home that it can write to.
    stays_here = not os.path.exists(usual) and (os.path.exists(here) or not _can_be_made(usual))
    return (here if stays_here else usual).resolve()


def _can_be_made(path: Path) -> bool:
    nearest = next((folder for folder in path.parents if os.path.exists(folder)), path)
    return path.parts[0] != "~" and os.path.isdir(nearest) and os.access(nearest, os.W_OK)


@dataclass
class KeyFile:
    path: Path
    origin: str
    # Two only during a change of key, so that a crash on either side of its commit leaves the right one here.
    keys: list[SigningKey]
    last: Checkpoint | None = None

    @classmethod
    def read(cls, path: Path) -> "KeyFile":
        try:
            with path.open("rb") as file:
                data = json.loads(file.read(2 * MAX_NOTE_BYTES))
            if data["format"] != FORMAT:
                raise ValueError
            if data["version"] > VERSION:
                raise CannotSign(f"{path} was written by a newer safeworking. Upgrade.")
            keys = [SigningKey(data["ledger"], from_base64(seed)) for seed in data["private_keys"]]
            return cls(path, data["ledger"], keys, Checkpoint.parse(data["last"]) if data["last"] else None)
        except OSError as error:
            raise _unreadable(path, error) from None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError, BadInput):
            raise CannotSign(f"{path} is not a safeworking signing key, or is damaged. Put back a copy.") from None

    @classmethod
    @contextmanager
    def held(cls, path: Path) -> Iterator["KeyFile"]:
        """The file, locked against every other signer. The lock is on its folder, as saving replaces the file."""
        import fcntl  # only signing needs it, and checking evidence should not

        try:
            folder = os.open(path.parent, os.O_RDONLY)
        except OSError as error:
            raise _unreadable(path, error) from None
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            found = cls.read(path)
            if path.stat().st_mode & 0o077:
                raise CannotSign(f"other accounts can reach the signing key. Run: chmod 600 {path}")
            yield found
        finally:
            os.close(folder)

    def save(self) -> None:
        data = {
            "format": FORMAT,
            "version": VERSION,
            "ledger": self.origin,
            "private_keys": [to_base64(key.seed) for key in self.keys],
            "last": self.last.note if self.last else None,
        }
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with written_whole(self.path, mode=0o600) as file:
                if os.geteuid() == 0 and self.path.exists():  # or the service could no longer read its own key
                    was = self.path.stat()
                    os.fchown(file.fileno(), was.st_uid, was.st_gid)
                file.write(json.dumps(data, indent=1).encode() + b"\n")
        except OSError as error:
            raise CannotSign(
                f"{self.path}: {error.strerror}. The key's folder must be writable, as the key remembers what it "
                f"signs. Mend that, or set {SETTING}."
            ) from None


def _unreadable(path: Path, error: OSError) -> CannotSign:
    if isinstance(error, FileNotFoundError):
        return NoKey(f"the signing key is not at {path}. Move it there, or set {SETTING} to where it is.")
    return NoKey(f"the signing key at {path} cannot be read: {error.strerror}.")
