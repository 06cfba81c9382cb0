"""Runs a rough railway past the rules, and counts dangers missed, lawful movements blamed and empty lines held."""

import argparse
import os
import sys

from adapters.simulation.rough.roughness import KINDS
from tests.rough.survey import RUN, jobs_for, survey
from tests.rough.telling import table


def main(argv=None):
    parser = argparse.ArgumentParser(prog="python -m tests.rough", description=__doc__)
    parser.add_argument("--movements", type=int, default=100_000, help="shared evenly among the kinds")
    parser.add_argument("--only", action="append", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--run", type=int, metavar="N", help="only the section with this number")
    parser.add_argument(
        "--show", type=int, default=0, metavar="N", help="the shortest episode of the N commonest failures"
    )
    parser.add_argument(
        "--matching", default="", metavar="TEXT", help="show only failures whose heading has this in it"
    )
    parser.add_argument("--switch-off", action="append", default=[], metavar="RULE", help="leave a rule out")
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1)
    args = parser.parse_args(argv)
    if min(args.movements, args.workers) < 1:
        parser.error("--movements and --workers must be at least 1.")
    kinds = list(dict.fromkeys(args.only or KINDS))
    jobs = jobs_for(kinds, args.movements) if args.run is None else [(kind, args.run, RUN) for kind in kinds]
    result = survey(jobs, args.seed, args.switch_off, args.workers)
    causes = [(why, count) for why, count in result.causes.most_common() if args.matching in why[1]]
    for why, _ in causes[: args.show]:
        print(result.examples[why])
    for (kind, cause), count in causes:
        print(f"{count:6} {kind:<9} {cause}", file=sys.stderr)
    print(table(result.by_kind))
    return 1 if result.failures else 0


if __name__ == "__main__":
    sys.exit(main())
