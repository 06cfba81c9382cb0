"""A method of single line working: all that shared code, or another rulebook, may ask of the rulebook that has one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from domain.checklist import Ask, Checklist, Opening
from domain.chosen import chosen
from domain.findings import Stamp
from domain.messages.base import WorkingAct
from domain.messages.operations import Role
from domain.messages.working import SlwInstituted
from domain.plan import Plan
from domain.scene import Scene


class InForce(NamedTuple):
    instituted: Stamp
    blocked_lines: tuple[str, ...]
    single_line: str


class Cancellation(NamedTuple):
    """How far a working's cancellation has got."""

    cancelled: int | None
    # When the last holder acknowledged it, if all have.
    acknowledged: int | None
    outstanding: list[str]


class MethodOfWorking(ABC):
    rulebook: str
    # The post of whoever usually records its acts.
    role: Role
    # What no record can show.
    reminders: tuple[str, ...] = ()
    # By type of shared message, the fields that mean something only under this method.
    own_fields: Mapping[str, tuple[str, ...]] = {}
    # The acts that lead up to instituting a working.
    preparations: tuple[Opening, ...] = ()

    @abstractmethod
    def in_force(self, scene: Scene) -> InForce | None: ...

    @abstractmethod
    def checklist(self, scene: Scene, ask: Ask) -> Checklist | None:
        """None when it has no working to show."""

    def is_active(self, scene: Scene) -> bool:
        """Whether what waits for the occasion `IN_A_WORKING` must run. It is asked before every message."""
        return self.in_force(scene) is not None

    def claims(self, message: SlwInstituted) -> bool:
        """On a section with several methods, a working is the first's that claims it, or else the last's."""
        return False

    def keeps_trains_at(self, scene: Scene, location: str) -> bool:
        """Under version 1 of the rules, whether a train that arrived here complete was still in the section."""
        return False

    def relieves(self, scene: Scene, train: str) -> str | None:
        """The train that this one has been sent to relieve, on this method's own papers."""
        return None

    def said_to_have_gone(self, scene: Scene, message: WorkingAct) -> Iterable[tuple[str, str]]:
        """Each line that an act says a train has left, with that train. Asked before the act takes effect."""
        return ()

    def cancellation(self, scene: Scene, instituted: Stamp) -> Cancellation | None:
        """Of the working that this message instituted, while it is remembered."""
        return None

    def openings(self, scene: Scene, checklist: Checklist, here: str | None) -> Iterable[Opening]:
        """The acts that are always on offer during a working, to someone who holds a post at `here`."""
        return ()


def methods_of(plan: Plan, but: str | None = None) -> tuple[MethodOfWorking, ...]:
    """Those of a section's rulebooks, as they are listed, less that of the rulebook `but`."""
    methods: tuple[MethodOfWorking, ...] = chosen().under(plan.rulebooks).methods
    return tuple(method for method in methods if method.rulebook != but) if but else methods


def workings_in_force(scene: Scene, but: str | None = None) -> list[InForce]:
    """More than one is a breach, but a record can show it."""
    return [working for method in methods_of(scene.plan, but) if (working := method.in_force(scene))]


def working_in_force(scene: Scene, but: str | None = None) -> InForce | None:
    return next(iter(workings_in_force(scene, but)), None)
