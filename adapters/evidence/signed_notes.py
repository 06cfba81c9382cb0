"""C2SP signed notes with Ed25519 keys, and the two kinds of note that a ledger signs."""

import re
from base64 import b64decode, b64encode
from collections.abc import Iterable
from hashlib import sha256
from typing import Any, NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from domain.errors import BadInput, SafeworkingError

ED25519 = b"\x01"
MAX_NOTE_BYTES = 64 * 1024
HANDOVER = "safeworking key handover v1\n"

_KEY = re.compile(r"([^\s+]+)\+([0-9a-f]{8})\+(\S{44})")
_SIGNATURE = re.compile(r"— ([^\s+]+) (\S{8,})")
_CHECKPOINT = re.compile(r"([^\n]+)\n(0|[1-9][0-9]{0,17})\n(\S{44})\n(?:[^\n]+\n)*")


class NotProved(SafeworkingError):
    """The evidence can be read, and does not show what it claims to."""


def to_base64(data: bytes) -> str:
    return b64encode(data).decode()


def from_base64(text: str) -> bytes:
    """Strict, so that one value has one spelling."""
    if to_base64(data := b64decode(text, validate=True)) != text:
        raise ValueError("not canonical base64")
    return data


class VerifierKey(NamedTuple):
    # The ledger's name, which is also the first line of its checkpoints.
    name: str
    public: bytes

    @classmethod
    def parse(cls, text: str) -> "VerifierKey":
        try:
            if (match := _KEY.fullmatch(text)) and str(key := cls(match[1], from_base64(match[3])[1:])) == text:
                Ed25519PublicKey.from_public_bytes(key.public)
                return key
        except ValueError:
            pass
        raise BadInput("that is not a public key, or it is mistyped. `safeworking key show` prints a ledger's.")

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + ED25519 + self.public).digest()[:4]

    def __str__(self) -> str:
        return f"{self.name}+{self.id.hex()}+{to_base64(ED25519 + self.public)}"

    def signed(self, note: str) -> bool:
        """Whether a note bears this key's signature. Other keys' signatures, such as witnesses', are passed over."""
        text, signatures = split_note(note)
        ours = [signature[4:] for name, signature in signatures if (name, signature[:4]) == (self.name, self.id)]
        try:
            for signature in ours:
                Ed25519PublicKey.from_public_bytes(self.public).verify(signature, text.encode())
        except InvalidSignature:
            return False
        return bool(ours)


class SigningKey:
    def __init__(self, name: str, seed: bytes | None = None) -> None:
        self._private = Ed25519PrivateKey.generate() if seed is None else Ed25519PrivateKey.from_private_bytes(seed)
        self.verifier = VerifierKey(name, self._private.public_key().public_bytes_raw())

    @property
    def seed(self) -> bytes:
        return self._private.private_bytes_raw()

    def sign(self, text: str) -> str:
        signature = self.verifier.id + self._private.sign(text.encode())
        return f"{text}\n— {self.verifier.name} {to_base64(signature)}\n"

    def checkpoint(self, size: int, root: bytes) -> "Checkpoint":
        return Checkpoint.parse(self.sign(f"{self.verifier.name}\n{size}\n{to_base64(root)}\n"))

    def hand_over(self, successor: VerifierKey) -> str:
        return self.sign(f"{HANDOVER}{successor}\n")


def split_note(note: str) -> tuple[str, list[tuple[str, bytes]]]:
    """A note's text, and each signature with its key's name."""
    text, gap, block = note.rpartition("\n\n")
    lines = [_SIGNATURE.fullmatch(line) for line in block.split("\n")[:-1]]
    sound = gap and block.endswith("\n") and all(lines) and not re.search(r"[\x00-\x09\x0b-\x1f\ud800-\udfff]", note)
    try:
        if sound and len(note) <= MAX_NOTE_BYTES:
            return f"{text}\n", [(line[1], from_base64(line[2])) for line in lines if line]
    except ValueError:
        pass
    raise BadInput("that is not a signed note, or it has been cut short. Use the file just as it was given.")


class Checkpoint(NamedTuple):
    """A signed statement that a ledger's first `size` entries have this root. Parsing does not check the signature."""

    origin: str
    size: int
    root: bytes
    note: str

    @classmethod
    def parse(cls, note: str) -> "Checkpoint":
        try:
            if (match := _CHECKPOINT.fullmatch(split_note(note)[0])) and len(root := from_base64(match[3])) == 32:
                return cls(match[1], int(match[2]), root, note)
        except (ValueError, BadInput):
            pass
        raise BadInput("that is not a checkpoint. Use a file from `safeworking checkpoint`, just as it was given.")

    def signer(self, keys: Iterable[VerifierKey]) -> VerifierKey | None:
        return next((key for key in keys if key.name == self.origin and key.signed(self.note)), None)

    def require_signer(self, keys: list[VerifierKey]) -> VerifierKey:
        if key := self.signer(keys):
            return key
        if all(key.name != self.origin for key in keys):
            raise NotProved(f"it is from the ledger {self.origin}, and the key given is for another.")
        raise NotProved("its checkpoint is not signed by the key given. It was altered, or signed by another key.")

    def data(self) -> dict[str, Any]:
        """The public form."""
        return {"ledger": self.origin, "size": self.size, "root": to_base64(self.root), "note": self.note}


def successor(key: VerifierKey, handover: str) -> VerifierKey | None:
    """The key that this one handed over to, if the note is its word for that."""
    text = split_note(handover)[0]
    if not text.startswith(HANDOVER) or not key.signed(handover):
        return None
    named = VerifierKey.parse(text.removeprefix(HANDOVER).removesuffix("\n"))
    return named if named.name == key.name else None


def with_successors(keys: Iterable[VerifierKey], handovers: Iterable[str]) -> list[VerifierKey]:
    """Trusted keys, and those that they have vouched for. Takes the handovers oldest first."""
    trusted = list(keys)
    for handover in handovers:
        trusted += [named for key in trusted if (named := successor(key, handover)) and named not in trusted]
    return trusted
