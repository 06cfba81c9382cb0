"""What an inbox may carry."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

from adapters.ledger.ledger import Ledger
from domain.errors import BadInput
from domain.messages.codec import MAX_MESSAGE_BYTES
from domain.railway import Placed
from domain.words import Name
from safeworking.access.keyring import Keyring
from safeworking.access.principal import Forbidden, Principal, Unauthenticated
from safeworking.access.sending import Doorkeeper, discreet, require_own_source
from safeworking.answers import Submission
from safeworking.recording.identity import Identity

_SOURCE: TypeAdapter[str] = TypeAdapter(Name)


def opened(value: bytes | None) -> dict[str, Any]:
    """A record's value as the plain data of one message."""
    if not value:
        raise BadInput("the record is empty. Its value should be one message, as a JSON object.")
    if len(value) > MAX_MESSAGE_BYTES:
        raise BadInput(f"a message may be {MAX_MESSAGE_BYTES // 1024} KiB at most. Put one message in each record.")
    try:
        data = from_json(value.decode("utf-8-sig"), allow_inf_nan=False)
    except UnicodeDecodeError as error:
        raise BadInput(f"the record is not UTF-8 (byte {error.start + 1}). Encode its JSON as UTF-8.") from None
    except ValueError as error:
        raise BadInput(f"the record is not valid JSON ({error}). Mend it, and send it again.") from None
    if not isinstance(data, dict):
        raise BadInput("a record holds one message, as a JSON object. Send a list's messages one by one.")
    return data


class Admission:
    """With a token, each record is held to that token's rights. Without, the broker's ACLs say who may send."""

    def __init__(self, ledger: Ledger, topic: str, token: str | None) -> None:
        self._keyring, self._token, self._recorder = Keyring(ledger), token, f"kafka:{topic}"
        self._holder: tuple[Principal, Doorkeeper] | None = None
        self._earlier: dict[Identity, Placed] = {}

    def refresh(self) -> None:
        """Comes before each batch. A token that will not do stops the consumer: the records are not at fault."""
        self._keyring.refresh()
        if self._token:
            try:
                principal = self._keyring.bearer(self._token)
                principal.require("send-equipment")
            except (Unauthenticated, Forbidden) as error:
                raise Unauthenticated(f"SAFEWORKING_KAFKA_TOKEN: {error}") from None
            self._holder, self._earlier = (principal, Doorkeeper(self._keyring)), {}

    def admit(self, data: Mapping[str, Any]) -> Submission:
        if self._holder:
            principal, door = self._holder
            return door.admit(principal, data, self._earlier)
        if (source := data.get("source")) is not None:
            with suppress(ValidationError):  # the ledger will say what is wrong with it
                require_own_source(self._keyring, _SOURCE.validate_python(source))
        return Submission(data, self._recorder)

    def worded(self, error: BadInput) -> str:
        return str(discreet(self._holder[0], error) if self._holder else error)
