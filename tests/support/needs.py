"""What to do about a test that this machine cannot run."""

import os

import pytest


def missing(why):
    """Skips with the reason. CI must run everything, so there it fails."""
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(f"CI may not skip a test: {why}", pytrace=False)
    pytest.skip(why)
