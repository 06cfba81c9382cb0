"""Look after the Kafka topics: dead letters, restoring and comparing."""

from typing import BinaryIO

import click

from adapters.cli.kafka_options import inbox_option, kafka_options
from adapters.cli.options import db_option, format_option, show
from adapters.kafka.settings import Settings
from safeworking import bootstrap


@click.group("kafka")
def command() -> None:
    """Looks after one ledger's topics.

    \b
    Example:
      safeworking kafka topics --brokers 127.0.0.1:9092 --prefix western
    """


@command.command("topics")
@click.option("--partitions", type=click.IntRange(1, 1000), default=6, show_default=True, help="For a new topic.")
@click.option("--replicas", type=click.IntRange(1, 100), help="For a new topic.  [default: 3, or every broker]")
@click.option("--mend", is_flag=True, help="Give existing topics the settings of new ones.")
@inbox_option
@format_option
@kafka_options
def topics(partitions: int, replicas: int | None, mend: bool, inbox: str | None, form: str, settings: Settings) -> None:
    """Creates the topics that are missing, and checks the rest.

    \b
    Example:
      safeworking kafka topics --partitions 12 --replicas 3
    """
    from adapters.kafka.topics import inbound, outbound, provide, require_fit

    found = provide(settings, outbound(settings) + inbound(settings, inbox), partitions, replicas, mend=mend)
    show((topic.row() for topic in found), ("topic", "created", "partitions", "replicas", "kept"), form)
    require_fit(found)


@command.command("dead-letters")
@click.option("--all", "everything", is_flag=True, help="Include those that have been sent again.")
@format_option
@kafka_options
def dead_letters(everything: bool, form: str, settings: Settings) -> None:
    """Lists the records that could not be recorded, and why.

    \b
    Example:
      safeworking kafka dead-letters --format jsonl
    """
    from adapters.kafka.dead_letters import letters

    rows = (letter.row() for letter in letters(settings) if everything or not letter.resent)
    columns = ("letter", "time", *(["resent"] if everything else []), "reason", "record")
    show(rows, columns, form, "No dead letters are waiting.")


@command.command("resend")
@click.argument("numbers", metavar="[LETTER]...", type=click.IntRange(0), nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Every letter that is waiting.")
@click.option("--mended", type=click.File("rb"), help="Send this file's message in place of one letter's.")
@kafka_options
def resend(numbers: tuple[int, ...], everything: bool, mended: BinaryIO | None, settings: Settings) -> None:
    """Puts dead letters back on their inbox. A request is judged when it arrives, not when it was first sent.

    \b
    Example:
      safeworking kafka resend 4 --mended message.json
    """
    from adapters.kafka import dead_letters as letters
    from adapters.kafka.admission import opened
    from domain.errors import BadInput
    from domain.words import counted

    if everything == bool(numbers):
        raise click.UsageError("Give the numbers of some letters, or --all.")
    if mended and len(numbers) != 1:
        raise click.UsageError("--mended takes the place of one letter. Give its number.")
    value = mended.read(letters.KEPT_BYTES) if mended else None
    if mended:
        try:
            opened(value)
        except BadInput as error:
            raise error.at(mended.name) from None
    every = letters.letters(settings)
    which = letters.chosen(every, numbers) if numbers else [letter for letter in every if not letter.resent]
    if everything and (cut := [letter for letter in which if letter.cut]):
        click.echo(f"Left {counted(len(cut), 'letter')} too large ever to be recorded. Use --mended.", err=True)
        which = [letter for letter in which if not letter.cut]
    letters.resend(settings, which, value)
    click.echo(f"Sent {counted(len(which), 'letter')} again.")


@command.command("restore")
@click.option("--upto", type=click.IntRange(1), metavar="POSITION", help="Stop at this entry.")
@db_option
@kafka_options
def restore(upto: int | None, db: str, settings: Settings) -> None:
    """Makes a ledger in an empty store from the topics alone, with the same Merkle root.

    \b
    Example:
      safeworking kafka restore --db recovered.db
    """
    from adapters.evidence.signed_notes import to_base64
    from adapters.kafka.restore import restore_from_topic
    from domain.words import counted

    done = restore_from_topic(settings, db, upto)
    click.echo(f"Restored {counted(done.size, 'entry', 'entries')} from {settings.events}.")
    click.echo(f"Root: {to_base64(done.root)}")
    if done.signed:
        click.echo(
            f"Signed checkpoints cover {'them all' if done.signed == done.size else f'the first {done.signed:,}'}."
        )
    else:
        click.echo("No signed checkpoint covers them.")
    if done.last > done.size:
        click.echo(f"The topic goes on to entry {done.last:,}, so this ledger can be relayed only to a new --prefix.")
    if done.strays:
        click.echo(f"Left out {counted(done.strays, 'record')} that this ledger's relay did not write.")


@command.command("compare")
@db_option
@kafka_options
def compare(db: str, settings: Settings) -> None:
    """Holds the ledger against its topics, byte for byte. Exits 1 if they disagree.

    \b
    Example:
      safeworking kafka compare --db western.db
    """
    from adapters.evidence.signed_notes import to_base64
    from adapters.kafka.compare import compare
    from domain.words import counted

    with bootstrap.open_ledger(db) as ledger:
        found = compare(ledger, settings)
    alike, checkpoints = counted(found.agreed.size, "entry", "entries"), counted(found.checkpoints, "checkpoint")
    if found.faults:
        click.echo(f"The ledger and {settings.events} DISAGREE. They are alike for the first {alike}.")
    else:
        click.echo(f"The ledger and {settings.events} agree on {alike} and {checkpoints}.")
    click.echo(f"Root: {to_base64(found.agreed.root())}")
    for what, fault in found.faults.items():
        more = ", ..." if fault.count > len(fault.first) else ""
        click.echo(f"{what}: {fault.count:,} ({', '.join(map(str, fault.first))}{more}).")
    if found.waiting:
        click.echo(f"The relay has yet to publish {counted(found.waiting, 'entry', 'entries')}.")
    if found.repeats:
        click.echo(f"The topic has {counted(found.repeats, 'repeat')}.")
    if found.strays:
        click.echo(f"The topics have {counted(found.strays, 'record')} that their own relay did not write.")
    if found.faults:
        raise click.exceptions.Exit(1)
