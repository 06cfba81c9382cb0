"""Record the messages that arrive on a Kafka topic."""

import os

import click

from adapters.cli.kafka_options import inbox_option, kafka_options, log_level_option
from adapters.cli.options import db_option
from adapters.kafka.settings import Settings
from safeworking import bootstrap

TOKEN = "SAFEWORKING_KAFKA_TOKEN"


@click.command("consume")
@click.option("--once", is_flag=True, help="Record what is waiting, then stop. Fail rather than wait out an outage.")
@inbox_option
@click.option(
    "--session-timeout",
    "session_s",
    type=click.IntRange(1, 240),
    default=10,
    show_default=True,
    envvar="SAFEWORKING_KAFKA_SESSION_TIMEOUT",
    show_envvar=True,
    metavar="SECONDS",
    help="How soon the group gives a dead consumer's share to the others.",
)
@log_level_option
@db_option
@kafka_options
def command(once: bool, inbox: str | None, session_s: int, log_level: str, db: str, settings: Settings) -> None:
    """Records the messages on PREFIX.inbox. Run several, and they share it.

    Requests are answered on PREFIX.answers. A bad record goes to PREFIX.dead-letters with its reason.
    With a token in SAFEWORKING_KAFKA_TOKEN, the inbox may carry only what that token may send.

    \b
    Example:
      safeworking consume --db western.db --brokers 127.0.0.1:9092 --prefix western
    """
    from adapters import logs
    from adapters.gc_pauses import shorten_pauses
    from adapters.kafka.admission import Admission
    from adapters.kafka.inbox import Inbox
    from adapters.kafka.outages import keep_going, opened_when_there, until_signalled
    from domain.words import counted

    logs.configure(log_level)
    with until_signalled() as stop, bootstrap.open_ledger(db) if once else opened_when_there(db, stop) as ledger:
        admission = Admission(ledger, settings.inbox(inbox), os.environ.get(TOKEN) or None)
        reader = Inbox(ledger, settings, stop, admission, inbox, session_s)
        if once:
            reader.run(once=True)
        else:
            shorten_pauses()
            keep_going(reader.run, stop)
        click.echo(
            f"Recorded {counted(reader.recorded, 'message')} from {reader.topic}, "
            f"with {counted(reader.repeats, 'repeat')} and {counted(reader.dead, 'dead letter')}."
        )
