"""Trains that call at the box between the ends, are put away in its siding, and are let out again."""

from itertools import product

from tests.exploration.ground import Train
from tests.exploration.moves import CONTROLLER, HEADINGS, Move, say


def sidings(moves, world):
    ground = moves.ground
    for train in moves.free_to_move(world):
        if not (place := ground.place_before(train.line, train.heading, train.step + 1)):
            continue
        if not train.reported:
            yield moves.report("train.arrived", place, train, world.with_train(train._replace(reported=True)))
        after = world.without(train)._replace(put_away=world.put_away | {train.name})
        yield Move(say("train.put_away", train=train.name, location=place, by=CONTROLLER), after)
    for name, line, heading in product(sorted(world.put_away), moves.lines, HEADINGS):
        for step in range(len(ground.route(line, heading))):
            if place := ground.place_before(line, heading, step):
                towards = ground.finish(heading)
                ask = say("train.let_out", line=line, train=name, towards=towards, location=place, by=CONTROLLER)
                emptier = world._replace(put_away=world.put_away - {name})
                yield Move(ask, moves.put_on(emptier, Train(name, line, heading, step)))
