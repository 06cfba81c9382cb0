"""Make or check an evidence bundle: one file for a section and period."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from adapters.cli.evidence_options import keys_option, refusing, say
from adapters.cli.options import db_option, format_option, show
from adapters.output.columns import FINDING_COLUMNS
from safeworking import bootstrap
from safeworking.bootstrap import account

if TYPE_CHECKING:
    from adapters.evidence.bundle.archive import Archive
    from adapters.evidence.bundle.check import Checked
    from domain.events.evidence import Disclosure


@click.group("bundle")
def command() -> None:
    """Makes or checks an evidence bundle: a section's record for a period, which proves itself to an outsider.

    \b
    Example:
      safeworking bundle make incident.zip --section alder-cedar --from 2026-03-02 --to 2026-03-02
      safeworking bundle verify incident.zip --key western.pub
    """


@command.command("make")
@click.argument("file", type=click.Path(dir_okay=False))
@click.option("--section", metavar="ID", help="May be left out if the railway has only one.")
@click.option("--from", "start", metavar="TIME", help="From this time. [default: the first message]")
@click.option("--to", "end", metavar="TIME", help="Up to this time. A date alone takes in that whole day.")
@click.option("--working", metavar="ID", help="One single line working, by the id of the message that instituted it.")
@click.option(
    "--disclose",
    type=click.Choice(["period", "since", "all"]),
    default="since",
    show_default=True,
    help="Which of the section's entries it holds. The more it holds, the less is taken on trust: `since` runs on "
    "to the present, so that no late report can be hidden, and `all` runs from the start of the ledger.",
)
@db_option
def make(
    file: str,
    section: str | None,
    start: str | None,
    end: str | None,
    working: str | None,
    disclose: "Disclosure",
    db: str,
) -> None:
    """Writes a bundle to FILE, a ZIP file. It needs the signing key, and the export is itself recorded.

    \b
    Example:
      safeworking bundle make incident.zip --section alder-cedar --from "2026-03-02 06:00" --to "2026-03-02 09:00"
    """
    from adapters.evidence.bundle import make
    from adapters.evidence.bundle.archive import Archive
    from adapters.evidence.bundle.check import check_bundle
    from adapters.evidence.checkpoints import verifier_keys
    from adapters.evidence.files import new_path
    from adapters.evidence.signed_notes import NotProved
    from adapters.evidence.signing import to_stderr
    from adapters.output.files import written_whole
    from domain.words import listed
    from safeworking.typed.times import typed_time

    if working and (start or end):
        raise click.UsageError("a working has its own period. Leave out --from and --to.")
    with bootstrap.open_ledger(db) as ledger, written_whole(new_path(file)) as out:
        sections, zone = ledger.railways.sections, ledger.zone
        if working:
            seal = make.working(ledger.read, working, section, disclose)
        elif section is None and len(sections) > 1:
            raise click.UsageError(
                f"say which --section: {listed([*sections[:8], *['another'] * (len(sections) > 8)], 'or')}."
            )
        else:
            first = typed_time(start, zone, "--from") if start else None
            last = typed_time(end, zone, "--to", end=True) if end else None
            seal = make.period(ledger.read, sections[0] if section is None else section, first, last, disclose)
        make.make_bundle(ledger, out, seal, account())
        try:
            said = _summary(check_bundle(Archive(out), [each.key for each in verifier_keys(ledger)]))
        except NotProved as error:
            # It is still a true extract, and may be the very evidence of the fault.
            to_stderr(f"`bundle verify` will refuse it: {error} Run `safeworking verify --rejudge`.")
            said = []
    say(f"Wrote {file}.", *said[:2])


@command.command("verify")
@click.argument("file", type=click.Path(dir_okay=False))
@keys_option
@format_option
def verify(file: str, keys: tuple[str, ...], form: str) -> None:
    """Checks a bundle with no database or network, judges its events again, and lists its findings.

    It exits 0 if the bundle holds, whatever its findings; 1 if it does not; and 2 if it cannot be read.

    \b
    Example:
      safeworking bundle verify incident.zip --key western.pub
    """
    from adapters.output.text import printable
    from domain.catalogue import CATALOGUE
    from domain.findings import one_per_rule_and_message

    with _checked(file, keys) as (_, checked):
        for line in (f"{file} is genuine and complete.", *_summary(checked), *_trust(checked), ""):
            click.echo(printable(line), err=form != "table")
    # One under a rule that has since been dropped has no clause to cite. The cautions name it.
    findings = (each.finding for each in checked.extract.findings() if each.finding.rule in CATALOGUE)
    rows = (finding.row(checked.extract.railways.zone) for finding in one_per_rule_and_message(findings))
    show(rows, FINDING_COLUMNS, form, "No finding stands in the period.")


@command.command("unpack")
@click.argument("file", type=click.Path(dir_okay=False))
@click.argument("folder", type=click.Path(file_okay=False))
@keys_option
def unpack(file: str, folder: str, keys: tuple[str, ...]) -> None:
    """Checks a bundle, and then puts its files in FOLDER, which must be new or empty.

    \b
    Example:
      safeworking bundle unpack incident.zip incident --key western.pub
    """
    from pathlib import Path

    from adapters.evidence.bundle import check

    with _checked(file, keys) as (archive, _):
        check.unpack(archive, Path(folder))
    say(f"{file} is genuine and complete. Its files are in {folder}: start with README.txt.")


@contextmanager
def _checked(file: str, keys: tuple[str, ...]) -> Iterator[tuple["Archive", "Checked"]]:
    from adapters.evidence.bundle.archive import Archive
    from adapters.evidence.bundle.check import check_bundle
    from adapters.evidence.files import read_keys
    from domain.errors import BadInput

    trusted = read_keys(keys)
    with open(file, "rb") as source, refusing(file):
        try:
            archive = Archive(source)
            checked = check_bundle(archive, trusted)
        except BadInput as error:
            raise error.at(file) from None
        yield archive, checked


def _summary(checked: "Checked") -> list[str]:
    from domain.times import moment
    from domain.words import counted

    extract, checkpoint = checked.extract, checked.checkpoint
    seal, zone = extract.seal, extract.railways.zone
    start, end = (moment(at, zone).isoformat(timespec="seconds") for at in (seal.start, seal.end))
    sealed = extract.sealed.timestamp.astimezone(zone).isoformat(timespec="seconds")
    messages = counted(sum(1 for _ in extract.history(seal.start)), "message")
    working = f", the working instituted by message {seal.working}" if seal.working else ""
    return [
        f"Section {seal.section}, from {start} to {end}{working}.",
        f"It has {messages} and {counted(len(extract.findings()), 'finding')}, as the record stood at {sealed}.",
        f"Exported by {checked.by}, under the checkpoint of {checkpoint.size:,} entries signed by {checked.key}",
        *(f"Added rulebook: {adopted}." for adopted in dict.fromkeys(checked.rulebooks)),
        *(["Judged again, its events give the same findings."] if checked.judged_alike else []),
        *(f"Caution: {caution}" for caution in checked.cautions),
    ]


def _trust(checked: "Checked") -> list[str]:
    from domain.words import counted

    disclose = checked.extract.seal.disclose
    claims = {
        "that the seal ends the section's record, and no layout or shared entry was kept back": True,
        "the opening state, and that nothing of the period was recorded before the first entry here": disclose != "all",
        "that no late report or correction came after the last entry here": disclose == "period",
        f"that the {counted(checked.withheld, 'shared entry', 'shared entries')} withheld concern only other "
        "sections": bool(checked.withheld),
    }
    lead = "On the exporter's signed word, which `verify --rejudge` on the whole ledger tests:"
    return [lead, *(f"  - {claim}" for claim, made in claims.items() if made)]
