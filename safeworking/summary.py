"""What an audit or an import covered, in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from pathlib import Path

from domain.times import moment
from domain.words import counted, listed
from safeworking.auditing import Audit
from safeworking.file_account import Account

NAMES_SHOWN = 20
SECTIONS_SHOWN = 5
_VERDICTS = {
    "breach": ("breach", "breaches"),
    "refused": ("refusal", None),
    "discrepancy": ("discrepancy", "discrepancies"),
}


def of_files(accounts: Iterable[Account], rejects: Sequence[Path], every_name: bool = False) -> Iterator[str]:
    for account in accounts:
        yield f"Read {counted(account.read, 'message')} from {account.name} ({account.format})."
        for reason, count in account.skipped.items():
            yield f"  Skipped {count:,}: {reason}{_names(account.names.get(reason), every_name)}."
        if account.rejected:
            yield f"  Rejected {counted(account.rejected, 'bad row')}."
        yield from (f"  {note}" for note in account.notes.values())
    for path in rejects:
        yield f"Bad rows are in {path}, with the reasons. Mend them there, and import that file."


def _names(names: Counter[str] | None, every_name: bool) -> str:
    if not names:
        return ""
    shown = names.most_common(None if every_name else NAMES_SHOWN)
    more = f", and {len(names) - len(shown):,} more that --list-skipped shows" if len(shown) < len(names) else ""
    return f": {', '.join(f'{name} ({count:,})' for name, count in shown)}{more}"


def of_verdicts(verdicts: Counter[str], verb: str) -> Iterator[str]:
    """Unproven findings get a line of their own, so that many of them cannot bury one breach."""
    grave = [counted(verdicts[verdict], *words) for verdict, words in _VERDICTS.items() if verdicts[verdict]]
    yield f"{verb} {listed(grave)}." if grave else f"{verb} no breach and no refusal."
    if unproven := verdicts["unproven"]:
        yield f"Apart from that, {counted(unproven, 'finding is', 'findings are')} unproven: the record is silent."


def of_audit(audit: Audit, zone: tzinfo) -> Iterator[str]:
    if audit.span:
        first, last = (moment(at, zone).isoformat(timespec="seconds") for at in audit.span)
        yield f"Judged {counted(audit.judged, 'message')}, from {first} to {last}."
    else:
        yield "There were no messages, so nothing was checked."
        return
    reasons: dict[str, list[str]] = {}
    for rule, why in audit.unchecked:
        reasons.setdefault(why, []).append(rule)
    if reasons:
        yield "Not checked, or not in full:"
        yield from (f"  {', '.join(rules)}: {why}." for why, rules in reasons.items())
    yield from of_verdicts(audit.findings.counts.verdicts, "Found")
    places: dict[str, list[str]] = {}
    for section, why in audit.blind.items():
        places.setdefault(why, []).append(section)
    for why, sections in places.items():
        more = [f"{len(sections) - SECTIONS_SHOWN:,} more"] * (len(sections) > SECTIONS_SHOWN)
        where = listed(sections[:SECTIONS_SHOWN] + more)
        yield f"Whether trains were kept apart could not be checked in {where}: {why}."
