"""Keeps Python's own pauses short in a process that runs all day."""

import gc

YOUNG_OBJECTS = 10_000


def shorten_pauses() -> None:
    """Call it once the code is loaded. Each full collection would walk all of it again, for 0.1 s."""
    gc.collect()
    gc.freeze()
    # Most of what a batch makes is gone when it commits. Collected sooner, it would be taken for long-lived.
    gc.set_threshold(YOUNG_OBJECTS)
