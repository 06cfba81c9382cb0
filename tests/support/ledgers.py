"""Fills a ledger from a script."""

from domain.errors import BadInput
from safeworking.answers import Submission


def record(ledger, data, *, live=False):
    """Records plain messages in one transaction, taking requests' times as given unless `live`."""
    answers = ledger.record([Submission(each, live=live) for each in data])
    for answer in answers:
        if isinstance(answer, BadInput):
            raise answer
    return answers


def standing(ledger):
    return [raised.finding for raised in ledger.read.findings()]
