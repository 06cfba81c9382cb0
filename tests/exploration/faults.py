"""Faults of detection. A study has one kind, and it happens once."""

from tests.exploration.ground import NONE
from tests.exploration.moves import Move, say


def bob(moves, world):
    """A track clears under a train for a moment."""
    return _blinks(world, moves.ground.occupied(world))


def flicker(moves, world):
    """An empty track shows occupied for a moment."""
    tracks = {track for line in moves.lines for track in moves.ground.lines[line]["tracks"]}
    return _blinks(world, tracks - moves.ground.occupied(world))


def _blinks(world, tracks):
    return [
        Move(None, world._replace(blink=track, has_failed=True)) for track in sorted(tracks) if not world.has_failed
    ]


def lost_train(moves, world):
    """A train stops working the track circuits. It runs on, and may be seen again anywhere."""
    if world.unseen:
        yield Move(None, world._replace(unseen=None))
    for train in () if world.has_failed else moves.free_to_move(world):
        # On the last track it would be read as having left, and on the first too, unless the register has it.
        last = len(moves.ground.route(train.line, train.heading)) - 1
        if train.step < last and (train.step or train.registered):
            yield Move(None, world._replace(unseen=train.name, has_failed=True))


def lost_feed(moves, world):
    """Trains run on unreported. By the time that everything reports again, the signals have been put back."""
    if world.feed_lost:
        yield Move(None, world._replace(feed_lost=False, proceed=NONE))
    elif not world.has_failed:
        yield Move(say("feed.lost"), world._replace(feed_lost=True, has_failed=True))
