"""`make stack`: Postgres, a Kafka broker, the server, the relay and a consumer on loopback, with example traffic."""

import os
import shlex
import signal
import tempfile
import time
from contextlib import ExitStack, suppress

import click

from tests.stack.area import Area
from tests.stack.senders import ByHttp, ByKafka
from tests.stack.sizing import usage
from tests.support.kafka import Broker, Unavailable
from tests.support.postgres import Postgres
from tests.support.railways import traffic

AREAS = ("north", "south", "east", "west")
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def deafen():
    for number in SIGNALS:
        signal.signal(number, lambda *_: None)


def interrupt(*_):
    deafen()  # a second Ctrl-C must not cut the stopping short, and leave servers behind
    raise KeyboardInterrupt


def start_area(stack, name, folder, postgres, broker, consumers):
    area = Area(name, folder, postgres.new_database(), broker.address)
    stack.callback(stop_area, area, broker)
    area.run("kafka", "topics")
    area.start("server", "relay", *(f"consumer-{number + 1}" for number in range(consumers)))
    area.await_server()
    settings = area.folder / "settings"
    exports = {**area.settings, "TOKEN": area.token}
    settings.write_text("".join(f"export {key}={shlex.quote(value)}\n" for key, value in exports.items()))
    click.echo(
        f"\n{name}\n"
        f"  Console and API  {area.url}\n"
        f"  Admin token      {area.token}\n"
        f"  Kafka            {broker.address}, topics {name}.*\n"
        f"  Logs             {area.folder}\n"
        f"  In another shell . {settings} && .venv/bin/safeworking findings"
    )
    return area


def stop_area(area, broker):
    try:
        click.echo("\n".join(["", *usage(area, broker)]))
    finally:
        exits = area.stop()
    for name, status in exits.items():
        if status not in (0, -signal.SIGTERM):
            click.echo(f"{area.name}'s {name} exited {status}:\n{area.log(name)[-2000:]}")


@click.command(help=__doc__)
@click.option("--seconds", type=click.IntRange(1), default=8 * 3600, help="Stop after this long.  [default: 8 hours]")
@click.option("--areas", type=click.IntRange(1, len(AREAS)), default=1, show_default=True, help="One ledger each.")
@click.option("--consumers", type=click.IntRange(1, 6), default=1, show_default=True, help="For each area.")
@click.option(
    "--rate", type=click.IntRange(0, 20_000), default=3, show_default=True, help="Messages a second by Kafka."
)
def main(seconds, areas, consumers, rate):
    for name in [name for name in os.environ if name.startswith("SAFEWORKING_")]:
        del os.environ[name]  # they may name a real ledger, or real brokers
    for number in SIGNALS:
        signal.signal(number, interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        try:
            click.echo("Starting Kafka and Postgres. The first time, Maven fetches the broker...")
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="safeworking-stack-"))
            stack.callback((broker := Broker(fast=rate > 100)).remove)
            stack.callback((postgres := Postgres(durable=True)).remove)
            broker.start()
            postgres.start()
            running = [start_area(stack, name, folder, postgres, broker, consumers) for name in AREAS[:areas]]
            senders = []
            for area in running if rate else ():
                senders.append(ByKafka(area, traffic(range(1, 6), "kafka-", 2 * rate), rate, seconds))
                senders.append(ByHttp(area, traffic([6], "http-", 10), 1, seconds))
            for sender in senders:
                sender.start()
                stack.callback(sender.stop)
            click.echo(f"\nRunning, as process {os.getpid()}. Ctrl-C stops it all, and nothing is kept.")
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                time.sleep(0.25)
                for area in running:
                    area.require_running()
                for sender in senders:
                    assert not sender.failure, f"the example traffic was turned away: {sender.failure}"
        except (Unavailable, AssertionError) as error:
            raise click.ClickException(str(error)) from None
        finally:
            deafen()
    click.echo("Stopped.")


if __name__ == "__main__":
    main()
