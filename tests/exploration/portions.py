"""Trains that divide or need assistance, and a line that is proved clear. People report all of it truthfully."""

from itertools import product

from tests.exploration.ground import Portion
from tests.exploration.moves import CONTROLLER, Move, say


def dividing(moves, world):
    """One train divides, once."""
    if world.portion:
        yield from _clearing(moves, world)
    elif not (world.has_failed or world.sent or any(train.assists or train.hauls for train in world.trains)):
        for train in moves.free_to_move(world):
            if not train.backing:
                yield from _parting(moves, world, train)


def _parting(moves, world, train):
    for how, ask in (("unnoticed", None), ("on purpose", say("portion.left", train=train.name, by=CONTROLLER))):
        portion = Portion(train.name, train.line, train.heading, moves.ground.under(train), reported=bool(ask))
        yield Move(ask, world.with_train(train._replace(short=how))._replace(portion=portion, has_failed=True))


def _clearing(moves, world):
    portion, gone = world.portion, world._replace(portion=None, sent=())
    for train in moves.free_to_move(world) if portion.reported else ():
        if moves.has_drawn_up(world, train):
            ask = say("portion.lifted", train=train.name, portion=portion.name, by=CONTROLLER)
            yield Move(ask, gone.with_train(train._replace(hauls="a portion")))
    if not world.trains and not world.sent:  # a crane takes it off, and nobody says so yet
        yield Move(None, gone)


def sending_for_the_portion(moves, world):
    # Unless it was left on purpose, the act would name its train too, so that has to be out of the way first.
    if world.portion and world.portion.reported and not any(train.short == "unnoticed" for train in world.trains):
        yield from _sending(moves, world, world.portion.name, "portion")


def relieving(moves, world):
    """A train is sent from either end to one that has failed, and couples to it."""
    for train, other in product(moves.free_to_move(world), world.trains):
        if other.name == train.assists and moves.has_drawn_up(world, train):
            after = world.without(other).with_train(train._replace(assists=None, hauls=other.name))
            yield Move(say("train.coupled", train=train.name, to=other.name, by=CONTROLLER), after)
    if not (world.portion or any(train.assists or train.hauls or train.short for train in world.trains)):
        for train in moves.free_to_move(world):
            yield from _sending(moves, world, train.name, "train")


def _sending(moves, world, assists, what):
    """One train at a time is sent, though it may be sent again."""
    for name in moves.waiting(world):
        if world.sent in ((), errand := (name, assists, what)):
            yield Move(
                say("train.sent_to_assist", train=name, assists=assists, by=CONTROLLER), world._replace(sent=errand)
            )


def proving_clear(moves, world):
    if not (world.trains or world.portion or world.failed):
        yield from (Move(say("line.proved_clear", line=line, by=CONTROLLER), world) for line in moves.lines)
