"""Shares many sections' runs among the cores, and adds up their marks."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from domain.rules.shelf import shelf
from tests.rough.scoring import FAILURES, marked_run
from tests.rough.telling import cause, told

# Movements on one section, in a row, so that a hold left by any of them would show.
RUN = 100


class Survey(NamedTuple):
    by_kind: dict[str, Counter]
    # By kind and cause: how many episodes failed, and the shortest of them.
    causes: Counter
    examples: dict[tuple[str, str], str]

    @property
    def failures(self):
        return sum(counts[how] for counts in self.by_kind.values() for how in FAILURES)


def one_run(job, seed, switched_off):
    kind, number, movements = job
    if switched_off:
        shelf().switch_off(*switched_off)
    try:
        run, episodes = marked_run(kind, seed, number, movements)
    finally:
        if switched_off:
            shelf().switch_off()
    again = f"python -m tests.rough --only {kind} --seed {seed} --run {number} --show 9"
    failing = [((kind, cause(each)), told(run, each, again)) for each in episodes if each.failures]
    return kind, sum((each.counts for each in episodes), Counter()), failing


def jobs_for(kinds, movements, run=RUN):
    share = -(-movements // len(kinds))
    return [
        (kind, number, min(run, share - done)) for kind in kinds for number, done in enumerate(range(0, share, run))
    ]


def survey(jobs, seed=1, switched_off=(), workers=1):
    work = partial(one_run, seed=seed, switched_off=switched_off)
    if workers == 1:
        return _added_up(map(work, jobs))
    with ProcessPoolExecutor(workers) as pool:
        return _added_up(pool.map(work, jobs))


def _added_up(results):
    total = Survey({}, Counter(), {})
    for kind, counts, failing in results:
        total.by_kind.setdefault(kind, Counter()).update(counts)
        for why, text in failing:
            total.causes[why] += 1
            total.examples[why] = min(total.examples.get(why, text), text, key=len)
    return total
