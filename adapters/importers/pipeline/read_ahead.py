"""Reads, checks and sorts large files in a second process, a few blocks ahead of the one that judges them."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from pydantic_core import from_json

from adapters import workers
from adapters.importers.sources.job import Block
from adapters.importers.sources.source import Source
from adapters.ledger.incoming import as_incoming
from domain.messages.codec import canonical, parse
from domain.railway import Placed, Route

MESSAGES_A_SEND = 2000
SENDS_AHEAD = 32

Outcome = TypeVar("Outcome")

_as_placed: Callable[[tuple[Any, ...]], Placed] = partial(tuple.__new__, Placed)


class Lost(Exception):
    """The second process could not start, or has stopped. One process must do the work."""


def read_ahead(
    read: Callable[[Callable[[Block], None]], Outcome], sources: Sequence[Source]
) -> Generator[Block, None, Outcome]:
    """Runs `read` in the second process. Yields the blocks that it gives, and returns what it returns."""
    routes: list[Route] = []
    try:
        with workers.beside(partial(_serve, read, sources)) as link:
            sent = Received(link, sources)
            yield from (_unpacked(routes, *content) for content in sent)
            outcome: Outcome = sent.outcome
            return outcome
    except (EOFError, OSError):
        raise Lost from None


def _serve(read: Callable[[Callable[[Block], None]], object], sources: Sequence[Source], link: Connection) -> None:
    routes: dict[Route, int] = {}

    def give(block: Block) -> None:
        for start in range(0, len(block), MESSAGES_A_SEND):
            send(("block", _packed(routes, block[start : start + MESSAGES_A_SEND])))

    # After a fault the first process meets it again by itself, and reports it.
    with workers.sending(link, SENDS_AHEAD) as send, suppress(Exception):
        pass_progress_to(send, sources)
        send(("outcome", read(give)))


def pass_progress_to(send: Callable[[object], None], sources: Sequence[Source]) -> None:
    def advanced(source: int, length: int) -> None:
        send(("progress", (source, length)))

    for number, source in enumerate(sources):
        source.advance = partial(advanced, number)


class Received:
    """The blocks that another process sends, and then its outcome. Its progress is shown on the way."""

    def __init__(self, link: Connection, sources: Sequence[Source]) -> None:
        self._link, self._sources = link, sources
        self.outcome: Any = None

    def __iter__(self) -> Iterator[Any]:
        while (sent := self._link.recv())[0] != "outcome":
            kind, content = sent
            if kind == "block":
                yield content
            else:
                self._sources[content[0]].advance(content[1])
        self.outcome = sent[1]


def _packed(routes: dict[Route, int], block: Block) -> tuple[Any, ...]:
    """In columns of plain values, which are the quickest to send. A route is sent once, and then goes by number."""
    placed, files, lines, derived, _ = zip(*block, strict=True)
    messages, times, its_routes = zip(*placed, strict=True)
    known = len(routes)
    numbers = [routes.setdefault(route, len(routes)) for route in its_routes]
    new_routes = list(routes)[known:] if len(routes) > known else []
    return new_routes, numbers, times, list(map(canonical, messages)), files, lines, derived


def _unpacked(routes: list[Route], new_routes: list[Route], *columns: Any) -> Block:
    numbers, times, texts, files, lines, derived = columns
    routes += new_routes
    messages = map(parse, map(from_json, texts))
    placed: Iterator[Placed] = map(_as_placed, zip(messages, times, map(routes.__getitem__, numbers), strict=True))
    return list(map(as_incoming, zip(placed, files, lines, derived, texts, strict=True)))
