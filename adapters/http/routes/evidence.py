"""Checkpoints, keys and proofs."""

from typing import Annotated

from fastapi import Query, Response
from fastapi.responses import PlainTextResponse

from adapters.evidence import checkpoints, proofs
from adapters.evidence.signed_notes import to_base64
from adapters.evidence.verify import verify
from adapters.http.dependencies import LONG_WORK, Exporter, Reader, TheLedger
from adapters.http.feed_items import audience_of
from adapters.http.paging import Page, Paged, Row
from adapters.http.problems import Refusal
from adapters.http.routing import new_router
from adapters.ledger.ledger import Ledger
from domain.events.access import AccessNote
from domain.events.evidence import KeyAdopted
from domain.events.railway import FindingRaised, FindingWithdrawn, MessageRecorded
from domain.events.reviews import FindingReviewed, PseudonymsKeyed
from domain.times import moment
from safeworking.access.principal import Forbidden, Principal
from safeworking.entries import decode

router = new_router("evidence")

Size = Annotated[int | None, Query(ge=1, description="The checkpoint of this many entries. Default: the latest.")]


@router.get("/checkpoint", response_class=PlainTextResponse)
def show_checkpoint(ledger: TheLedger, _: Reader, size: Size = None) -> str:
    """A signed checkpoint, as the text to keep."""
    return checkpoints.checkpoint_of(ledger, size).note


@router.get("/checkpoints")
def list_checkpoints(ledger: TheLedger, _: Reader, paging: Paged) -> Page:
    """The checkpoints, oldest first, each with the time that its last entry was recorded."""
    zone, kept = ledger.zone, checkpoints.checkpoints_after(ledger, paging.after[0] if paging.after else 0)
    rows = ({"number": k.number, "recorded": moment(k.recorded, zone).isoformat(), **k.checkpoint.data()} for k in kept)
    return paging.marked(rows, ledger.size(), lambda row: (row["number"], 0, ""))


@router.get("/keys")
def list_keys(ledger: TheLedger, _: Reader) -> Page:
    """Every public key that the ledger has had, oldest first."""
    zone, keys = ledger.zone, checkpoints.verifier_keys(ledger)
    places = ({"position": key.position, "recorded": moment(key.recorded, zone).isoformat()} for key in keys)
    return Page(items=[place | key.event.model_dump() for place, key in zip(places, keys, strict=True)])


@router.get("/consistency", response_class=PlainTextResponse)
def prove_consistency(
    ledger: TheLedger,
    _: Reader,
    old_size: Annotated[int, Query(ge=1, description="The size of the checkpoint that you kept.")],
    size: Size = None,
) -> str:
    """The proof that the ledger has only grown since a checkpoint. It reveals no entry."""
    return proofs.consistency(ledger, old_size, size)


@router.get("/entries/{position}")
def show_entry(ledger: TheLedger, principal: Reader, position: int) -> Response:
    """One entry, in the very bytes that are hashed."""
    return Response(_readable(ledger, principal, position), media_type="application/json")


@router.get("/entries/{position}/receipt", response_class=PlainTextResponse)
def show_receipt(ledger: TheLedger, principal: Reader, position: int, size: Size = None) -> str:
    """An entry, with the proof that it is in a signed checkpoint."""
    _readable(ledger, principal, position)
    return proofs.receipt(ledger, position, size)


@router.get("/verification", dependencies=LONG_WORK)
def verify_ledger(ledger: TheLedger, principal: Exporter, rejudge: bool = False) -> Row:
    """Checks the whole ledger against its hashes and checkpoints. This is the service's word on its own store."""
    principal.require_every_section("verification")
    report = verify(getattr(ledger.store, "url", ledger.store.name), rejudge=rejudge)
    return {
        "intact": not report.damage,
        "size": report.size,
        "root": to_base64(report.root),
        "signed": report.signed,
        "damage": [str(each) for each in report.damage],
        "cautions": report.cautions,
    }


def _readable(ledger: Ledger, principal: Principal, position: int) -> bytes:
    if (state := ledger.read.stored(position)) is None:
        raise Refusal("not-found", f"there is no such entry. The ledger has entries 1 to {ledger.size()}.")
    match event := decode(state, position).event:
        case PseudonymsKeyed():
            raise Forbidden(f"entry {position} holds the secret of the pseudonyms, which the service gives to nobody.")
        case MessageRecorded() | FindingRaised() | FindingWithdrawn() | FindingReviewed():
            if not principal.sees(audience_of(ledger, ledger.railways, event)):
                raise principal.outside(f"entry {position}")
        case KeyAdopted():
            pass
        case _:
            principal.require_every_section(f"entry {position}")
            if isinstance(event, AccessNote):
                principal.require("administer")
    return state
