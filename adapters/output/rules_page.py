"""The catalogue as a Markdown page."""

from collections.abc import Iterable, Iterator
from typing import Any

from domain.catalogue import CATALOGUE
from domain.catalogue.rule import STANDARDS
from domain.errors import BadInput, unknown_name
from domain.rules.shelf import shelf
from domain.words import listed

OPENING = """\
# Rules

<!-- Made by `safeworking rules --page > docs/rules.md`. Change the catalogue, not this page. -->

Findings and refusals cite these ids. Each summary is our reading of a clause, and the standard itself is what binds.
A section's `rulebooks` ([layouts](layouts.md)) say which tables apply to it; XCK applies to every section.
[Reading the record](detection.md) explains reaction times, the direction of a train and what counts as unknown.

```console
$ safeworking rules SLS-9
SLS-9  held  ARTC SDS 07 7.1.2  An entry signal needs its block control closed...
```

| Kind | Meaning | A request that fails it | A report that fails it |
|---|---|---|---|
| gate | Must hold before the act | `refused` | `breach`, or `unproven` if equipment is unknown |
| held | A gate on clearing a signal, which must go on holding | `refused` | As a gate; also a `breach` when it fails \
later and the signal outlasts its reaction time |
| duty | Must be done and recorded, but stops no train | Accepted | `unproven` if nothing is recorded, `breach` if the \
record shows the contrary |
| design | A property of the layout | | Reported by `layout check` |
| cross-check | Two records disagree, and a person should look | Accepted | `discrepancy` |
"""


def rules_page() -> str:
    return OPENING + "".join(f"{line}\n" for book in STANDARDS for line in _book(book))


def _book(book: str) -> Iterator[str]:
    yield from ("", f"## {book}: {', '.join(STANDARDS[book])}", "")
    yield from ("| Id | Kind | Clause | Rule |", "|---|---|---|---|")
    for rule in CATALOGUE.values():
        if rule.book == book:
            also = f" Applies under {listed(rule.also)} too." if rule.also else ""
            yield f"| {rule.id} | {rule.kind} | {rule.clause} | {rule.summary}{also} |"
    if (method := shelf().books[book].method) and method.reminders:
        yield from ("", "No record can show the following, so it is not checked. A working's checklist repeats it.", "")
        yield from (f"- {reminder}" for reminder in method.reminders)


def rule_rows(names: Iterable[str]) -> list[dict[str, Any]]:
    """The rules and rulebooks that are named or, with no names, every rule."""
    wanted = [name.upper() for name in names]
    for name in wanted:
        if name not in CATALOGUE and name not in STANDARDS:
            raise BadInput(unknown_name("rule or rulebook", name, [*STANDARDS, *CATALOGUE]))
    return [
        {"rule": rule.id, "kind": rule.kind, "clause": rule.citation, "summary": rule.summary, "also": list(rule.also)}
        for rule in CATALOGUE.values()
        if not wanted or rule.id in wanted or rule.book in wanted
    ]
