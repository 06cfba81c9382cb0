"""Every rule, with its public id and its clause. `safeworking rules` and the rules page are made from this."""

from domain.catalogue.rule import Rule
from domain.chosen import View, chosen

CATALOGUE: View[str, Rule] = View(lambda shelf: shelf.catalogue)


def in_force(rule: str, rulebooks: frozenset[str]) -> bool:
    return rule in chosen().under(rulebooks).rules


def citation_of(rule: str) -> str:
    """A finding on record can outlast its rule, when an added rulebook drops one."""
    return CATALOGUE[rule].citation if rule in CATALOGUE else "no longer in its rulebook"
