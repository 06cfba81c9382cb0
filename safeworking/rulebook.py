"""What another package needs in order to write a rulebook. docs/rulebooks.md shows how."""

from domain.catalogue.rule import Rule
from domain.checklist import Checklist, Goal, Opening, Step
from domain.facts import Fact
from domain.findings import Condition, Stamp
from domain.messages import equipment, operations, working
from domain.messages.base import (
    End,
    LineId,
    Location,
    Message,
    Person,
    PointsId,
    RulebookAct,
    SignalId,
    TrackId,
    TrainId,
)
from domain.messages.group import Group
from domain.rules.chapter import Chapter, Stage
from domain.rules.display import Among, Display
from domain.rules.held import Route, Shows
from domain.rules.method import InForce, MethodOfWorking
from domain.rules.needs import Need
from domain.rules.papers import Papers
from domain.rules.rulebook import Rulebook
from domain.scene import Scene
from domain.state import Memory
from domain.words import Name, Text

START_AND_END = working.GROUP

__all__ = [
    "START_AND_END",
    "Among",
    "Chapter",
    "Checklist",
    "Condition",
    "Display",
    "End",
    "Fact",
    "Goal",
    "Group",
    "InForce",
    "LineId",
    "Location",
    "Memory",
    "Message",
    "MethodOfWorking",
    "Name",
    "Need",
    "Opening",
    "Papers",
    "Person",
    "PointsId",
    "Route",
    "Rule",
    "Rulebook",
    "RulebookAct",
    "Scene",
    "Shows",
    "SignalId",
    "Stage",
    "Stamp",
    "Step",
    "Text",
    "TrackId",
    "TrainId",
    "equipment",
    "operations",
    "working",
]
