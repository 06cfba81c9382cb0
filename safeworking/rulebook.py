"""What another package needs in order to write a rulebook. docs/rulebooks.md shows how."""

from domain.catalogue.rule import Rule
from domain.checklist import Ask, Checklist, Goal, Opening, Step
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
from domain.recorded import Recorded
from domain.rules.chapter import Chapter, Stage
from domain.rules.content import Content
from domain.rules.display import Among, Display
from domain.rules.held import Route, Shows
from domain.rules.method import InForce, MethodOfWorking
from domain.rules.needs import Need
from domain.rules.papers import Cabinet, Document, Face, FormKind, Papers, Signature, Wording
from domain.rules.rulebook import Rulebook
from domain.scene import Scene
from domain.state import Memory
from domain.words import Name, Text

START_AND_END = working.GROUP

__all__ = [
    "START_AND_END",
    "Among",
    "Ask",
    "Cabinet",
    "Chapter",
    "Checklist",
    "Condition",
    "Content",
    "Display",
    "Document",
    "End",
    "Face",
    "Fact",
    "FormKind",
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
    "Recorded",
    "Route",
    "Rule",
    "Rulebook",
    "RulebookAct",
    "Scene",
    "Shows",
    "SignalId",
    "Signature",
    "Stage",
    "Stamp",
    "Step",
    "Text",
    "TrackId",
    "TrainId",
    "Wording",
    "equipment",
    "operations",
    "working",
]
