"""Shares a long job between this machine's cores, a section at a time."""

import multiprocessing
import os
import pickle
import queue
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from domain.errors import SafeworkingError

# Below this many entries, starting the workers takes longer than they save.
WORTHWHILE_ENTRIES = 100_000
MOST_WORKERS = 4

T = TypeVar("T")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worthwhile(entries: int) -> bool:
    return entries >= WORTHWHILE_ENTRIES and cores() > 1


@contextmanager
def shared_out(work: Callable[[str], T], sections: Sequence[str]) -> Iterator[Iterator[T]]:
    """Starts at once, and gives the results in order. `work` must open its own connection to the store."""
    # Spawned, since a SQLite connection must not be carried across a fork.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(cores(), MOST_WORKERS), context, _serve_parent)
    others = set(multiprocessing.active_children())
    try:
        yield pool.map(work, sections)
    except BrokenExecutor:
        raise SafeworkingError("a worker process was stopped, perhaps for lack of memory. Run this again.") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()


def can_fork() -> bool:
    """Whether `beside` is safe, and has a core to itself."""
    alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and alone and cores() > 1


@contextmanager
def beside(work: Callable[[Connection], None]) -> Iterator[Connection]:
    """Runs `work` in a copy of this process, and must leave the store alone. Each gets one end of a pipe."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def run() -> None:
        ours.close()
        _serve_parent()
        work(theirs)

    child = context.Process(target=run, daemon=True)
    # Ctrl-C waits until the child is deaf to it, and is sure to be stopped.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        try:
            child.start()
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        yield ours
    finally:
        if child.pid:
            child.kill()
            child.join()
        ours.close()


@contextmanager
def sending(link: Connection, ahead: int) -> Iterator[Callable[[object], None]]:
    """Gives a `send` that waits only when so many things are unread. A pipe by itself holds very little."""
    waiting: queue.Queue[bytes] = queue.Queue(ahead)

    def pass_on() -> None:
        with suppress(OSError):
            while data := waiting.get():
                link.send_bytes(data)

    sender = threading.Thread(target=pass_on, daemon=True)
    sender.start()
    yield lambda thing: waiting.put(pickle.dumps(thing))
    waiting.put(b"")
    sender.join()


def has_left(link: Connection) -> bool:
    """Whether the process at the other end has gone, even if something that it sent is yet to be read."""
    poll = select.poll()
    poll.register(link, select.POLLHUP)
    return bool(poll.poll(0))


def _serve_parent() -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops us
    threading.Thread(target=leave_with_parent, daemon=True).start()
