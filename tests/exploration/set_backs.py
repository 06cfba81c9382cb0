"""Trains that set back: part of the way, or out at the end that they came from."""

from tests.exploration.moves import Move


def setting_back(moves, world):
    return _backing(moves, world, moves.free_to_move(world))


def drawing_back(moves, world):
    """Only a train that has picked up another, or a portion."""
    return _backing(moves, world, [train for train in moves.free_to_move(world) if train.hauls])


def _backing(moves, world, trains):
    ground = moves.ground
    for train in trains:
        if train.short or train.assists or not _has_the_road_behind(moves, world, train):
            continue
        # With no detection, the record knows nothing of it until it is back.
        if train.step == 0 or ground.is_on_paper:
            yield moves.report("train.arrived", ground.start(train.heading), train, world.without(train))
        else:
            yield Move(None, world.with_train(train._replace(step=train.step - 1, backing=True)))


def _has_the_road_behind(moves, world, train):
    """No message asks to set back, so the signaller sees that nothing is behind it, or being let in, when it starts."""
    passed = moves.ground.route(train.line, train.heading)[: train.step + 1]
    in_the_way = {moves.ground.under(other) for other in world.trains - {train}}
    # Detection cannot show a train backing away from a portion, as their track stays occupied.
    if not in_the_way.isdisjoint(passed) or (world.portion and world.portion.track in passed):
        return False
    return train.backing or not (world.proceed & moves.signals_in(train) or moves.papers_at(world, train.heading))
