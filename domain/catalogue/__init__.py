"""Every rule, with its public id and its clause. `safeworking rules` and the rules page are made from this."""

from domain.catalogue import arc, bid, rvd, sls, vic, xck
from domain.catalogue.rule import Rule

CATALOGUE: dict[str, Rule] = {rule.id: rule for book in (rvd, sls, bid, vic, arc, xck) for rule in book.RULES}
