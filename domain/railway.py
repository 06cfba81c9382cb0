"""A layout made ready for use: checks each message against it, and says which sections must hear of it."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cache
from operator import attrgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from domain.consistency import contradictions
from domain.errors import BadInput, Problem, unknown_name
from domain.layout import Layout
from domain.messages.base import Message
from domain.messages.codec import names_in, naming_fields
from domain.messages.equipment import FeedLost, Heartbeat
from domain.messages.records import Correction
from domain.messages.working import SlwInstituted
from domain.plan import Plan, Surroundings
from domain.rules.shelf import shelf
from domain.times import DAWN, YEARS, localised, micros
from domain.tuples import quickly
from domain.words import listed

NETWORK = "*"
MAX_REMEMBERED_ROUTES = 200_000


class Route(NamedTuple):
    """The sections that hear a message, and the ledger stream that keeps it."""

    stream: str
    sections: tuple[str, ...]
    # It names no place, so every section hears it, even one that a later layout adds.
    everywhere: bool = False


class Railway:
    def __init__(self, layout: Layout, all_sections: Iterable[str] = (), let_go_until: int = DAWN) -> None:
        """`all_sections` takes in those of the layout's other revisions."""
        if problems := list(contradictions(layout)):
            raise BadInput(*problems)
        self.layout = layout
        self.zone = ZoneInfo(layout.timezone)
        around = Surroundings(layout)
        self.plans = {section.id: Plan(layout, section, around, let_go_until) for section in layout.sections}
        # For each kind of thing, and each name, the sections that know it.
        self.index: dict[str, dict[str, list[str]]] = {"section": {name: [name] for name in self.plans}}
        for plan in self.plans.values():
            for name, kind in (plan.equipment | plan.borrowed).items():
                self.index.setdefault(kind, {}).setdefault(name, []).append(plan.id)
            for place in dict.fromkeys([*plan.places, *plan.approaches]):
                self.index.setdefault("location", {}).setdefault(place, []).append(plan.id)
        self._everywhere = Route(NETWORK, tuple(sorted({*all_sections, *self.plans})), everywhere=True)
        # By type of message: what its route depends on, and the routes found so far.
        self._routes: dict[type[Message], tuple[Callable[[Message], object], dict[object, Route]]] = {}
        self._remembered = 0

    def plan(self, section: str) -> Plan:
        if section not in self.plans:
            raise BadInput(Problem(unknown_name("section", section, self.plans), "section"))
        return self.plans[section]

    def route(self, message: Message) -> Route:
        """Depends on the message and the layout alone, so the order of arrival cannot change it."""
        try:
            key_of, routes = self._routes[type(message)]
            return routes[key_of(message)]
        except KeyError:
            pass
        route, self._remembered = self._route(message), self._remembered + 1
        if self._remembered > MAX_REMEMBERED_ROUTES:
            self._routes, self._remembered = {}, 0
        key_of, routes = self._routes.setdefault(type(message), (_route_key(type(message)), {}))
        routes[key_of(message)] = route
        return route

    def _route(self, message: Message) -> Route:
        if isinstance(message, Heartbeat | Correction):
            return Route(NETWORK, ())
        names = [named for named in names_in(message) if named[1] not in ("train", "person")]
        if section := getattr(message, "section", None):
            plan = self.plan(section)
            problems = [problem for named in names if (problem := self._misnamed(*named, plan))]
            problems += _out_of_place(message, plan) or _single_line_unclear(message, plan)
            found = [section]
            if isinstance(message, FeedLost):
                found += [other.id for other in self.plans.values() if section in other.lender.values()]
        else:
            problems = [problem for named in names if (problem := self._misnamed(*named, None))]
            found = [s for _, kind, name in names for s in self.index.get(kind, {}).get(name, ())]
        if problems:
            raise BadInput(*problems)
        sections = tuple(sorted(set(found)))
        return Route(sections[0] if len(sections) == 1 else NETWORK, sections) if sections else self._everywhere

    def _misnamed(self, field: str, kind: str, name: str, plan: Plan | None) -> Problem | None:
        known: Iterable[str] = self.index.get(kind, {})
        if plan and kind in ("line", "end", "location"):
            known = {"line": plan.lines, "end": plan.ends, "location": (*plan.places, *plan.approaches)}[kind]
            kind = f"{kind} of {plan.id} called"
        return None if name in known else Problem(unknown_name(kind, name, known), field)


def unread(message: Message, plan: Plan) -> str | None:
    """Why no rule of a section reads a message, if none does."""
    if message.is_read_under(plan.rulebooks):
        return None
    return f"{plan.id} is not under {listed(message.books, 'or')}, so no rule there reads {message.type}"


def _out_of_place(message: Message, plan: Plan) -> list[Problem]:
    """Most acts of another rulebook are recorded, and counted as unread. Not so an added rulebook's: a ledger that
    does not name it must stay readable without it.
    """
    refused = isinstance(message, SlwInstituted) or not shelf().added.keys().isdisjoint(message.books[:1])
    return [Problem(f"{why}. Check the section.", "section")] if refused and (why := unread(message, plan)) else []


def _single_line_unclear(message: Message, plan: Plan) -> list[Problem]:
    if not isinstance(message, SlwInstituted):
        return []
    if message.single_line == message.blocked_line:
        return [Problem("the single line cannot be the blocked line. Name the other.", "single_line")]
    if message.single_line is None and len(plan.lines) > 2:
        return [Problem(f"{plan.id} has more than two lines. Say which one the trains will use.", "single_line")]
    return []


@cache
def _route_key(model: type[Message]) -> Callable[[Message], object]:
    return attrgetter(*[field for field, kind in naming_fields(model) if kind not in ("train", "person")] or ["type"])


class Placed(NamedTuple):
    """A message that the layout accepts, with its time settled and its route found."""

    message: Message
    at: int
    route: Route


class Railways:
    """The layout through time: the first one, and each revision from the moment that it takes effect."""

    def __init__(self, first: Layout, revisions: Iterable[tuple[int, Layout]] = (), let_go_until: int = DAWN) -> None:
        self.let_go_until = let_go_until
        # Of two revisions with one effective time, the later recorded stands.
        self.layouts = dict(sorted({DAWN: first, **dict(revisions)}.items()))
        self.starts = list(self.layouts)
        self.sections = list(dict.fromkeys(each.id for layout in self.layouts.values() for each in layout.sections))
        self.railways = [Railway(layout, self.sections, let_go_until) for layout in self.layouts.values()]
        self.latest = self.railways[-1]
        self.zone = self.latest.zone

    def at(self, at: int) -> Railway:
        return self.latest if at >= self.starts[-1] else self.railways[bisect_right(self.starts, at) - 1]

    def revised(self, effective: int, layout: Layout) -> "Railways":
        return Railways(self.layouts[DAWN], [*self.layouts.items(), (effective, layout)], self.let_go_until)

    def plans_of(self, section: str) -> list[tuple[int, Plan]]:
        """A section's plans, each with the moment that it takes effect."""
        pairs = zip(self.starts, self.railways, strict=True)
        if plans := [(start, railway.plans[section]) for start, railway in pairs if section in railway.plans]:
            return plans
        raise BadInput(Problem(unknown_name("section", section, self.sections), "section"))

    def unread(self, placed: Placed) -> str | None:
        message, at, route = placed
        return unread(message, self.at(at).plans[route.stream]) if message.books else None

    def place(self, message: Message) -> Placed:
        time = message.time
        if time.tzinfo is None or time.year not in YEARS:
            time = localised(time, self.zone)
            message = message.model_copy(update={"time": time})
        at = micros(time)
        railway = self.latest if at >= self.starts[-1] else self.at(at)
        return quickly(Placed, (message, at, railway.route(message)))
