"""Track diagrams and time-distance graphs, from the ledger."""

from domain.errors import BadInput, unknown_name
from domain.judging import replay
from projections.drawing.diagram import WIDTH, WIDTHS, diagram
from projections.drawing.graph import axis_of, graph
from projections.drawing.shapes import THEMES
from projections.drawing.svg import svg
from projections.trace import Trace
from safeworking.investigating.lookup import Data, one_section, period_of
from safeworking.queries.findings import standing
from safeworking.queries.question import Question

MOST_TRACED = 100_000


def diagram_svg(question: Question, at: int, width: int = WIDTH, theme: str = "light") -> str:
    _check(width, theme)
    return svg(diagram(question.ledger.read.section_at(one_section(question), at, question.known), width), theme)


def graph_data(question: Question, width: int = WIDTH, theme: str = "light") -> Data:
    """The graph, and the x of each end of its period, so that a page can put a cursor on it."""
    _check(width, theme)
    trace = trace_of(question)
    marks = [(finding.message.at, finding.rule) for finding in standing(question)]
    axis = axis_of(trace, width)
    return {
        "svg": svg(graph(trace, marks, width), theme),
        "from": question.local(axis.start),
        "to": question.local(axis.end),
        "left": axis.left,
        "right": axis.right,
    }


def trace_of(question: Question) -> Trace:
    name, (start, end), read = one_section(question), period_of(question), question.ledger.read
    section = read.section_at(name, start - 1, question.known)
    trace = Trace(section, start, end)
    for count, recorded in enumerate(read.history(name, start, end, question.known)):
        if count == MOST_TRACED:
            raise BadInput(f"a graph shows {MOST_TRACED:,} messages at most. Choose a shorter period.")
        if recorded.has_effect:
            replay(section, recorded)
            trace.see(recorded.message, recorded.at)
    return trace


def _check(width: int, theme: str) -> None:
    if width not in WIDTHS:
        raise BadInput(f"a drawing is from {WIDTHS[0]} to {WIDTHS[-1]} wide.")
    if theme not in THEMES:
        raise BadInput(unknown_name("theme", theme, THEMES))
