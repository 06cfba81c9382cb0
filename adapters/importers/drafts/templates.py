"""Blank workbooks to type into. Every cell is text, so that a spreadsheet leaves 0466 and 0615 alone."""

from io import BytesIO

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from adapters.importers.values.fields import all_fields
from domain.messages import TYPES
from safeworking.typed.shapes import shapes

REGISTER = {
    "Date": "Day first, as in 2/3/2026. Needed on the first row only: times run on past midnight.",
    "Train": "As written, such as 9141 or 0466.",
    "Section": "Its id in the layout. Leave it empty if From and To tell.",
    "Line": "The line used. Leave it empty on a single line.",
    "From": "The end at which the train entered.",
    "To": "Where it arrived. Leave it empty for the other end.",
    "Permitted": "When the signaller permitted the entry, under pilot working.",
    "Departed": "A time of day: 0615, 6:15 or 6:15 am.",
    "Arrived": "Leave it empty if the train has not arrived.",
    "Complete": "Yes or no, for a train that has arrived.",
    "Pilot": "The pilot's name, under pilot working.",
    "P.A/P.D": "P.A if the pilot rode on the train, and P.D if the pilot despatched it.",
    "Signaller": "Who was on duty at From.",
    "Remarks": "Free text, kept as a note in that box's register.",
}
_FIRST = ("id", "time", "type", "request", "by", "section", "line", "location", "train", "signal", "track")


def template(kind: str) -> bytes:
    if kind == "register":
        headings = list(REGISTER)
        guide = [("Column", "What to type"), *REGISTER.items(), ("Any", 'A ditto mark (") repeats the cell above.')]
    else:
        headings = [*_FIRST, *sorted(all_fields() - set(_FIRST))]
        common = ("id", "source", "type", "time", "request", "by")
        guide = [("Message", "Its own columns")]
        guide += [(tag, ", ".join(field for field in shapes(tag) if field not in common)) for tag in sorted(TYPES)]
    book = Workbook()
    sheet, help_sheet = book.worksheets[0], book.create_sheet("Guide")
    sheet.title = kind.title()
    sheet.append(headings)
    sheet.freeze_panes = "A2"
    for number in range(1, len(headings) + 1):
        column = sheet.column_dimensions[get_column_letter(number)]
        column.width, column.number_format = 16, "@"
    for row in guide:
        help_sheet.append(row)
    help_sheet.column_dimensions["A"].width, help_sheet.column_dimensions["B"].width = 26, 100
    for cell in (*sheet[1], *help_sheet[1]):
        cell.font = Font(bold=True)
    saved = BytesIO()
    book.save(saved)
    return saved.getvalue()
