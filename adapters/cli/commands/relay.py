"""Publish the ledger to Kafka, and keep doing so."""

import click

from adapters.cli.kafka_options import kafka_options, log_level_option
from adapters.cli.options import db_option
from adapters.kafka.settings import Settings
from safeworking import bootstrap


@click.command("relay")
@click.option("--once", is_flag=True, help="Publish what there is, then stop. Fail rather than wait out an outage.")
@click.option("--from", "start", type=click.IntRange(1), metavar="POSITION", help="Publish again from this entry.")
@log_level_option
@db_option
@kafka_options
def command(once: bool, start: int | None, log_level: str, db: str, settings: Settings) -> None:
    """Publishes every entry to PREFIX.events as a CloudEvent, and every checkpoint to PREFIX.checkpoints.

    It finds its place from the topics, so it can be killed at any moment. A second relay stands by.

    \b
    Example:
      safeworking relay --db western.db --brokers 127.0.0.1:9092 --prefix western
    """
    from adapters import logs
    from adapters.gc_pauses import shorten_pauses
    from adapters.kafka.outages import keep_going, opened_when_there, until_signalled
    from adapters.kafka.relay import Relay
    from domain.words import counted

    logs.configure(log_level)
    with until_signalled() as stop, bootstrap.open_ledger(db) if once else opened_when_there(db, stop) as ledger:
        relay = Relay(ledger, settings, stop, start)
        if once:
            relay.run(once=True)
        else:
            shorten_pauses()
            keep_going(relay.run, stop)
        click.echo(f"Published {counted(relay.published, 'entry', 'entries')} to {settings.events}.")
