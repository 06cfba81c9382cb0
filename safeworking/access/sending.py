"""Who may send which message. Every way in that takes a token asks here."""

from collections.abc import Mapping
from typing import Any

from domain.errors import BadInput, Problem, quoted
from domain.messages import TYPES, equipment
from domain.messages.base import Message
from domain.messages.codec import names_in
from domain.messages.holds import HoldsCleared
from domain.messages.records import Correction
from domain.railway import Placed
from safeworking.access.keyring import Keyring
from safeworking.access.principal import Forbidden, Principal
from safeworking.access.roles import Right
from safeworking.answers import Submission
from safeworking.entries import envelope
from safeworking.ports import LedgerPort
from safeworking.recording.identity import OWN_SOURCE, Identity, IdentityReused, require_strikable
from safeworking.recording.submissions import prepare

EQUIPMENT_TYPES = frozenset({*equipment.GROUP.by_tag, "train.entered", "train.passed", "train.arrived"})


def right_to_send(type: str) -> Right:
    if type in EQUIPMENT_TYPES:
        return "send-equipment"
    # It frees lines wholesale, on nobody's sight of them.
    return "administer" if TYPES[type] is HoldsCleared else "send"


def require_own_source(keyring: Keyring[LedgerPort], source: str | None, principal: Principal | None = None) -> None:
    """An administrator, or a sender with no token, may also use a source that is nobody's."""
    if source is None:
        return
    owner = keyring.owner(source)
    if source.casefold() == OWN_SOURCE:
        text = f"{quoted(source)} is the ledger's own source. Use another, or leave it out."
    elif owner is None and (principal is None or "administer" in principal.rights):
        return
    elif principal is None:
        text = f"the source {quoted(source)} belongs to a token, and only that token may send under it."
    elif owner != principal.name or source not in (principal.name, *principal.sources):
        text = f"{quoted(source)} is not a source of this token. Use {quoted(principal.sources[0])}, or leave it out."
    else:
        return
    raise Forbidden(Problem(text, "source"))


def require_self(principal: Principal, by: str | None) -> None:
    if by not in (None, principal.name) and "record-for-others" not in principal.rights:
        text = (
            f"{principal.name} may act and sign only as {principal.name}, not as {quoted(by)}. "
            "Recording for someone else needs the right record-for-others."
        )
        raise Forbidden(Problem(text, "by"))


def discreet(principal: Principal, error: BadInput) -> BadInput:
    """The ledger says how a reused identity differs. That is not for someone who may not read the other message."""
    if not isinstance(error, IdentityReused) or ("read" in principal.rights and principal.sections is None):
        return error
    text = "this id was used for another message. Give this one its own id, or its own `source`."
    return IdentityReused(Problem(text, "id"))


class Doorkeeper:
    """Admits the messages of one transaction, in their order. Make a new one for each, after `Keyring.refresh`."""

    def __init__(self, keyring: Keyring[LedgerPort]) -> None:
        self.keyring = keyring
        self.ledger = keyring.ledger
        self.railways = self.ledger.railways

    def admit(self, principal: Principal, data: Any, earlier: dict[Identity, Placed] | None = None) -> Submission:
        """Raises `Forbidden` or `BadInput`. `earlier` gathers a sender's batch, whose entries it may strike through."""
        principal.require("send-equipment")
        data = _completed(principal, data)
        placed = prepare(Submission(data), self.railways, self.ledger.clock()).placed
        message = placed.message
        principal.require(right_to_send(message.type))
        require_own_source(self.keyring, message.source, principal)
        require_self(principal, message.by)
        if isinstance(message, Correction):
            self._require_may_strike(principal, message, earlier or {})
        else:
            self._require_within(principal, placed)
        if earlier is not None:
            earlier.setdefault((message.id, message.source), placed)
        # A request goes on as it came, since the ledger gives it its time and keeps the one that it claimed.
        return Submission(data if message.request else message, principal.recorder)

    def _require_within(self, principal: Principal, placed: Placed) -> None:
        """What is named must be the token's own. A neighbouring section may hear of it, as at a box between two."""
        message, at, route = placed
        if principal.sections is None or principal.sections.issuperset(route.sections):
            return
        if section := getattr(message, "section", None):
            principal.require_section(section)
        elif route.everywhere:
            hint = " with no `section`" if "section" in type(message).model_fields else ""
            principal.require_every_section(f"this {message.type}{hint}")
        else:
            plans = [plan for name, plan in self.railways.at(at).plans.items() if name in principal.sections]
            for field, kind, name in names_in(message):
                if kind == "location":
                    ours = any(name in plan.places or name in plan.approaches for plan in plans)
                else:
                    ours = kind in ("train", "person") or any(name in plan.equipment for plan in plans)
                if not ours:
                    raise principal.outside(quoted(name), field)

    def _require_may_strike(self, principal: Principal, strike: Correction, earlier: dict[Identity, Placed]) -> None:
        if principal.sections is None and "record-for-others" in principal.rights:
            return None
        if found := self.ledger.read.message(strike.strikes, strike.strikes_source):
            target, recorder = self.railways.place(found.message), envelope(found.state)["event"].get("recorder")
        elif (identity := (strike.strikes, strike.strikes_source)) in earlier:
            target, recorder = earlier[identity], principal.recorder
        else:
            # Not left to the ledger: the entry might arrive meanwhile, and be struck through unchecked.
            return require_strikable(strike, None, False)
        try:
            self._require_within(principal, target)
        except Forbidden:
            raise principal.outside(f"the entry {quoted(strike.strikes)}", "strikes") from None
        if "record-for-others" not in principal.rights and not _theirs(principal, target.message, recorder):
            text = "that entry is someone else's. Striking it through needs the right record-for-others."
            raise Forbidden(Problem(text, "strikes"))
        return None


def _theirs(principal: Principal, message: Message, recorder: str | None) -> bool:
    return message.by == principal.name or recorder == principal.recorder


def _completed(principal: Principal, data: Any) -> Any:
    """Adds what the token settles. Nothing else is added, so that a message is the same by file and by token."""
    if not isinstance(data, Mapping):
        return data
    if principal.role == "staff" and data.get("by") is None:
        data = {**data, "by": principal.name}
    if principal.silence_s and data.get("source") is None and len(principal.sources) == 1:
        data = {**data, "source": principal.sources[0]}
    return data
