"""Keeps on record which version of each added rulebook is judging."""

from collections.abc import Iterable

from domain.events.railway import RulebookAdopted
from domain.layout import Layout
from domain.railway import Railways
from domain.rules.shelf import shelf
from safeworking.ports import AppenderPort, ReaderPort


def needed_by(layouts: Iterable[Layout]) -> list[RulebookAdopted]:
    """The added rulebooks that these layouts name, as they are installed."""
    if not (added := shelf().added):
        return []
    named = {name for layout in layouts for section in layout.sections for name in section.rulebooks}
    return [
        RulebookAdopted(name=name, version=its.version, package=its.name)
        for name, its in added.items()
        if name in named
    ]


def adopt(appender: AppenderPort, reader: ReaderPort, railways: Railways) -> None:
    """Call it before judging, in the same transaction. It notes only what has changed."""
    if needed := needed_by(railways.layouts.values()):
        appender.flush()
        on_record = latest_of(adopted for _, adopted in reader.rulebooks_adopted())
        for each in needed:
            if each not in on_record:
                appender.note(each)


def latest_of(adopted: Iterable[RulebookAdopted]) -> list[RulebookAdopted]:
    """The last of each name, from entries that are oldest first."""
    return list({each.name: each for each in adopted}.values())


def other_versions(adopted: Iterable[RulebookAdopted]) -> list[str]:
    """In words, each that is not the version now installed."""
    added = shelf().added
    return [
        f"It was judged by {each}. This program has {each.name} {added[each.name].version}."
        for each in dict.fromkeys(adopted)
        if each.version != added[each.name].version
    ]
