"""Takes messages in. Those that wait at the same time are recorded in one transaction, and share its sync."""

from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from adapters.ledger.ledger import Ledger
from adapters.ledger.store import StoreError
from domain.errors import BadInput
from domain.railway import Placed
from safeworking.access.keyring import Keyring
from safeworking.access.principal import Principal
from safeworking.access.sending import Doorkeeper, discreet
from safeworking.answers import Answer, Submission
from safeworking.recording.identity import Identity

Result = Answer | BadInput


class Posting(NamedTuple):
    """The messages of one HTTP request, as plain data. They are recorded together or not at all."""

    principal: Principal
    messages: list[Any]
    dry_run: bool = False


class Outcome(NamedTuple):
    # If any is bad, nothing was recorded, and the good ones' places hold a `BadInput` with no problems.
    results: list[Result]
    zone: ZoneInfo


class Desk:
    def __init__(self, keyring: Keyring[Ledger]) -> None:
        self.keyring = keyring
        self.ledger = keyring.ledger

    def __call__(self, postings: list[Posting]) -> list[Outcome | Exception]:
        singles = [n for n, posting in enumerate(postings) if len(posting.messages) == 1 and not posting.dry_run]
        done: dict[int, Outcome | Exception] = {}
        if len(singles) > 1:
            try:
                done.update(zip(singles, self._together([postings[n] for n in singles]), strict=True))
            except StoreError:
                raise
            except Exception:
                done = {}  # Each is tried alone, so that the fault falls only on the one that caused it.
        for number, posting in enumerate(postings):
            if number not in done:
                try:
                    done[number] = self._alone(posting)
                except Exception as error:
                    done[number] = error
        return [done[number] for number in range(len(postings))]

    def _together(self, postings: list[Posting]) -> list[Outcome]:
        door = Doorkeeper(self.keyring)
        admitted = [_admitted(door, posting.principal, posting.messages[0]) for posting in postings]
        good = [each for each in admitted if isinstance(each, Submission)]
        answers = iter(self.ledger.record(good) if good else ())
        results = [next(answers) if isinstance(each, Submission) else each for each in admitted]
        return [_outcome(door, posting, [result]) for posting, result in zip(postings, results, strict=True)]

    def _alone(self, posting: Posting) -> Outcome:
        door = Doorkeeper(self.keyring)
        earlier: dict[Identity, Placed] = {}
        admitted = [_admitted(door, posting.principal, data, earlier) for data in posting.messages]
        good = [each for each in admitted if isinstance(each, Submission)]
        if len(good) < len(admitted) or not good:
            return _outcome(door, posting, [each if isinstance(each, BadInput) else BadInput() for each in admitted])
        results = self.ledger.rehearse(good) if posting.dry_run else self.ledger.record(good, all_or_none=True)
        return _outcome(door, posting, results)


def _admitted(
    door: Doorkeeper, principal: Principal, data: Any, earlier: dict[Identity, Placed] | None = None
) -> Submission | BadInput:
    try:
        return data if isinstance(data, BadInput) else door.admit(principal, data, earlier)
    except BadInput as error:
        return error


def _outcome(door: Doorkeeper, posting: Posting, results: list[Result]) -> Outcome:
    told = [discreet(posting.principal, each) if isinstance(each, BadInput) else each for each in results]
    return Outcome(told, door.railways.zone)
