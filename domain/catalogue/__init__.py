"""Every rule, with its public id and its clause. `safeworking rules` and the rules page are made from this."""

from collections.abc import Iterable

from domain.catalogue.rule import Rule
from domain.chosen import View, chosen

CATALOGUE: View[str, Rule] = View(lambda shelf: shelf.catalogue)


def in_force(rule: str, rulebooks: frozenset[str]) -> bool:
    return rule in chosen().under(rulebooks).rules


def citation_of(rule: str) -> str:
    """A finding on record can outlast its rule, when an added rulebook drops one."""
    return CATALOGUE[rule].citation if rule in CATALOGUE else "no longer in its rulebook"


def summary_of(rule: str) -> str:
    return CATALOGUE[rule].summary if rule in CATALOGUE else "The version that is installed does not have this rule."


def in_catalogue_order(rules: Iterable[str]) -> list[str]:
    """Each once. Those that have been dropped come last."""
    wanted = set(rules)
    return [*(rule for rule in CATALOGUE if rule in wanted), *sorted(wanted.difference(CATALOGUE))]
