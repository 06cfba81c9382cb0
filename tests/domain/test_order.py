"""The order of checks and effects is in the bytes of every stored ledger, so nothing may change it by accident."""

import subprocess
import sys
from pathlib import Path

import pytest

from domain.rules.shelf import shelf

PINNED = Path(__file__).with_name("order.txt")


def order():
    """For a section under every rulebook: by type of message, its checks' rules and then its effects."""
    under, lines = shelf().under(frozenset(shelf().nameable)), []
    for tag, model in sorted(shelf().types.items()):
        judges, effects = under.agenda(model)
        lines.append(" ".join([tag, *(rule for rule, _, _ in judges), "|", *(each.__name__ for each in effects)]))
    lines.append(" ".join(["(a revision)", *(tidy.__name__ for tidy in shelf().under(frozenset()).tidies)]))
    lines.append(" ".join(["(entry authorities)", *(each.__name__ for each in under.authorisers)]))
    return "".join(f"{line}\n" for line in lines)


def test_checks_and_effects_run_in_the_pinned_order():
    assert order() == PINNED.read_text(), (
        "If it is meant, raise RULES_VERSION and run: python -m tests.domain.test_order"
    )


@pytest.mark.parametrize("first", ["xck.trains", "vic.separation", "arc.working", "common.watch"])
def test_the_order_does_not_depend_on_what_is_imported_first(first):
    code = f"import domain.rulebooks.{first}; from tests.domain.test_order import order; print(order(), end='')"
    done = subprocess.run([sys.executable, "-c", code], cwd=PINNED.parents[2], capture_output=True, text=True)
    assert done.stdout == PINNED.read_text(), done.stderr


if __name__ == "__main__":
    PINNED.write_text(order())
