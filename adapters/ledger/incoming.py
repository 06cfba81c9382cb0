"""A message on its way in from a file."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from domain.railway import Placed


class Incoming(NamedTuple):
    placed: Placed
    # Which of the import's files it came from, counted from 0, and the line there.
    file: int
    line: int
    # Its id was made from its content, so an entry with that identity is the same event, however it is worded.
    derived: bool = False
    # Its canonical bytes, if they have been made already.
    text: bytes = b""


# For millions at a time: it spares the call to the constructor, which is written in Python.
as_incoming: Callable[[tuple[Placed, int, int, bool, bytes]], Incoming] = partial(tuple.__new__, Incoming)


class Unusual(Exception):
    """The input needs more than the quick way can do, so it must be taken the general way."""
