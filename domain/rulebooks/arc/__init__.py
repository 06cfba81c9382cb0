"""Arc Infrastructure Rule 5027: single line working under a network controller."""

from domain.messages.working import GROUP as START_AND_END
from domain.rulebooks.arc import authorities, catalogue, duties, messages, movements, noncrossing, working
from domain.rulebooks.arc.display import ControllerDisplay
from domain.rulebooks.arc.method import ControllerMethod
from domain.rulebooks.arc.papers import ControllerPapers
from domain.rulebooks.arc.state import CONTROL
from domain.rules.rulebook import Rulebook

ARC = Rulebook(
    "ARC",
    standard="Arc Rule 5027",
    title="Single Line Working",
    rules=catalogue.RULES,
    chapters=(authorities.CHAPTER, duties.CHAPTER, movements.CHAPTER, noncrossing.CHAPTER, working.CHAPTER),
    messages=(START_AND_END, messages.GROUP),
    memory=CONTROL,
    method=ControllerMethod(),
    display=ControllerDisplay(),
    papers=ControllerPapers(),
    needs_directions=True,
)
