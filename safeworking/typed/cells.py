"""A table's cells, and the plain values that people type in them."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from domain.errors import BadInput, Problem, quoted


class Unreadable(NamedTuple):
    """A cell, or a whole row, that cannot be trusted. It matters only if it is used."""

    shown: str
    why: str


class _Merged(str):
    __slots__ = ()


# An empty cell that is merged with the one above, and so shows its value.
MERGED = _Merged()

Cell = str | bool | int | float | datetime | date | time | timedelta | Unreadable

YES = frozenset({"yes", "y", "true", "t", "1", "1.0", "\u2713", "\u2714"})
NO = frozenset({"no", "n", "false", "f", "0", "0.0"})
DASHES = frozenset({"-", "--", "\u2013", "\u2014"})
DITTOS = frozenset({'"', "''", "\u2019\u2019", "\u201d", "\u201c", "\u3003", "\u2033", '-"-', '- " -'}) | {
    spelt(word) for word in ("ditto", "do.", "-do-", "- do -") for spelt in (str.lower, str.title, str.upper)
}

_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'(\s*[=+\-@].*|\d.*)""", re.DOTALL)
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|#+)")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_WAS_DATE = re.compile(
    rf"\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d\d|\d\d?/\d\d?/\d{{4}}|\d{{4}}-\d\d-\d\d([ T]00:00(:00)?)?", re.IGNORECASE
)
_WAS_NUMBER = re.compile(r"\d(\.\d+)?E\+\d+|\d+\.0+", re.IGNORECASE)
_NUMBER = re.compile(r"([+-]?\d[\d ,.]*(?:e[+-]?\d{1,3})?) ?(m|metres|km/h|kmh)?", re.IGNORECASE | re.ASCII)
_RETYPE = "Format the column as Text, and type it again from the original."


def tidied(text: str) -> Cell:
    """A cell's text, less stray spaces and the marks that keep it text in a spreadsheet."""
    text = text.replace("\xa0", " ").strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    if text[:1] in ("=", "'") and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[2] or kept[1]
    if text[:1] == "#" and _ERROR.fullmatch(text):
        return Unreadable(text, f"{text} is a spreadsheet's error, not a value. Mend the cell.")
    return text


def shown(cell: Cell) -> str:
    if type(cell) is str:
        return cell
    if isinstance(cell, Unreadable):
        return cell.shown
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A heading, key or keyword, whatever its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def fault(text: str, field: str) -> BadInput:
    return BadInput(Problem(text, field))


def as_text(cell: Cell, field: str) -> str:
    if isinstance(cell, Unreadable):
        raise fault(cell.why, field)
    return shown(cell)


def as_boolean(cell: Cell, field: str) -> bool:
    word = as_text(cell, field).casefold()
    if word in YES or word in NO:
        return word in YES
    raise fault(f"{quoted(shown(cell))} should be yes or no.", field)


def as_number(cell: Cell, field: str, decimal_comma: bool = False) -> float:
    """`decimal_comma` says that the file may come from a place where 1.234 is over a thousand."""
    if type(cell) in (int, float):
        return cell  # type: ignore[return-value]
    text = as_text(cell, field)
    match = _NUMBER.fullmatch(text.replace("\u202f", " "))
    if match and (not match[2] or (match[2].lower()[0] == "k") == field.endswith("kmh")):
        digits = match[1].strip()
        if decimal_comma and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
            raise fault(f"{quoted(text)} could have a decimal mark or a thousands mark. Write it without.", field)
        if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?", digits):
            digits = re.sub("[, ]", "", digits)
        elif re.fullmatch(r"(\d+|[1-9]\d{0,2}([. ]\d{3})+),\d+", digits):
            digits = re.sub("[. ]", "", digits).replace(",", ".")
        try:
            return float(digits)
        except ValueError:
            pass
    raise fault(f"{quoted(text)} should be a number{' of metres' if 'metres' in field else ''}.", field)


def conversion(cell: Cell) -> str | None:
    """Says so if a spreadsheet has plainly made a date or a number of what was an id."""
    text = shown(cell)
    if isinstance(cell, date | time | timedelta) or _WAS_DATE.fullmatch(text):
        return f"a spreadsheet has turned this id into the date or time {text[:40]}, as it does with 05/11. {_RETYPE}"
    if (isinstance(cell, float) and not cell.is_integer()) or _WAS_NUMBER.fullmatch(text):
        return f"a spreadsheet has turned this id into the number {text[:40]}, as it does with 1E03. {_RETYPE}"
    return None


def as_id(cell: Cell, field: str, train: bool = False) -> str:
    """An id that no layout can vouch for. A number cell is taken only where it cannot have lost anything."""
    text = as_text(cell, field)
    if cause := conversion(cell):
        raise fault(cause, field)
    if type(cell) in (int, float) and (len(text) > 15 or (train and (len(text) < 4 or text.endswith("000")))):
        raise fault(number_cause(text), field)
    return text


def number_cause(text: str) -> str:
    return f"a spreadsheet has turned this id into the number {text[:40]}, as it does with 0466 and 1E03. {_RETYPE}"
