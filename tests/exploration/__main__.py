"""Explores every state that the rules let trains reach, or shows that switching a gate off is noticed."""

import argparse
import gc
import json
import sys
import time

from domain.rules.shelf import shelf
from tests.exploration import mutants
from tests.exploration.search import Search
from tests.exploration.studies import STUDIES


def explore(names):
    """The table goes to standard error, so that standard output holds only a counter-example."""
    for study in (STUDIES[name] for name in names):
        began = time.process_time()
        result = Search(study).run()
        size = f"{result.states:>7,} states {result.moves:>8,} moves {time.process_time() - began:5.0f} s"
        print(f"{study.name:<28} {size}  {result.fault or 'safe'}", file=sys.stderr, flush=True)
        if result.fault:
            print(*map(json.dumps, result.messages), sep="\n")
            return 1
    return 0


def mutate(rules):
    survivors = []
    for rule in rules:
        explored, tested = mutants.caught_by_exploration(rule), mutants.caught_by_tests(rule)
        found = explored.fault if explored else "-"
        if not explored and (hidden := mutants.caught_by_exploration(rule, mutants.BACKSTOPS)):
            found = f"only without SEP too: {hidden.fault}"
        print(f"{rule:<7} tests: {'caught' if tested else '-':<7} exploration: {found}", flush=True)
        if not (explored or tested):
            survivors.append(rule)
    print(f"{len(rules)} gates switched off. Survived both: {', '.join(survivors) or 'none'}.")
    return 1 if survivors else 0


def main(argv=None):
    parser = argparse.ArgumentParser(prog="python -m tests.exploration", description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"all, unless named: {', '.join(STUDIES)}")
    gates = {"choices": mutants.GATES, "metavar": "RULE"}
    parser.add_argument("--switch-off", action="append", default=[], help="explore without this gate", **gates)
    parser.add_argument("--mutants", nargs="*", help="switch off each of these gates in turn, or every gate", **gates)
    args = parser.parse_args(argv)
    if unknown := [name for name in args.studies if name not in STUDIES]:
        parser.error(f"there is no study called {unknown[0]}. Choose from {', '.join(STUDIES)}.")
    if args.mutants is not None:
        return mutate(args.mutants or mutants.GATES)
    shelf().switch_off(*args.switch_off)
    try:
        return explore(args.studies or STUDIES)
    finally:
        shelf().switch_off()


if __name__ == "__main__":
    gc.set_threshold(100_000)  # a search keeps nearly all that it makes
    sys.exit(main())
