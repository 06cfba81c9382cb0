"""Released names that nothing uses any more, made from what replaced them."""

from typing import Literal

from domain.rules.shelf import shelf
from projections.paperwork import paper_types
from projections.register import written_types

RulebookLiteral = Literal["RVD", "SLS", "BID", "VIC", "ARC"]
PaperKind = Literal["2414", "2415", "AMA", "DRA", "TA", "WI"]

RULEBOOKS = tuple(shelf().in_turn)
BOOKS = {book for rule in shelf().catalogue.values() if rule.kind == "held" for book in (rule.book, *rule.also)}
NOT_CHECKED = {book.name: book.method.reminders for book in shelf().books.values() if book.method}
PAPER = tuple(paper_types())
WRITTEN = tuple(written_types())
HEADINGS = {
    "equipment": "Equipment",
    "operations": "People, boxes, work and trains",
    "working": "The start and end of single line working",
    "pilot": "VIC: protection, forms and the pilot",
    "pilot_duties": "VIC: duties",
    "relief": "VIC: a disabled train and its relief",
    "controller": "ARC: the controller's working",
    "records": "The record itself",
}
