"""Whose clocks are supposed wrong: those of sources, and those of the files that were imported."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from domain.errors import BadInput, quoted
from domain.events.imports import FileImported
from domain.recorded import Recorded
from domain.times import DAWN, SECOND
from safeworking.entries import envelope
from safeworking.file_names import is_called
from safeworking.queries.messages import history
from safeworking.queries.question import Question

NAMES_SHOWN = 8


class Shifts:
    """A name is a source's if it can be, and otherwise a file's. A message that both move is moved by their sum."""

    def __init__(self, question: Question, seconds: Mapping[str, float]) -> None:
        self._firsts = question.ledger.read.first_times_by_source(question.known) if seconds else {}
        shifts = {name: round(each * SECOND) for name, each in seconds.items()}
        self._by_source = {name: shift for name, shift in shifts.items() if name in self._firsts}
        # By the position of the file's import. A workbook has one for each sheet, and a file that grew has several.
        self._by_import: dict[int, int] = {}
        imports = _imports(question) if len(self._by_source) < len(shifts) else {}
        for name in [name for name in shifts if name not in self._by_source]:
            for position in self._imports_of(name, imports):
                if position in self._by_import:
                    raise BadInput(f"the file {quoted(imports[position])} is shifted twice. Give it once.")
                self._by_import[position] = shifts[name]
        self.amounts = {a + b for a in {0, *self._by_source.values()} for b in {0, *self._by_import.values()}}

    def of(self, recorded: Recorded) -> int:
        if recorded.live and recorded.message.request:  # its time is the service's own, whoever sent it
            return 0
        return self._by_source.get(recorded.message.source or "", 0) + self._of_its_file(recorded)

    def first_changes(self, question: Question) -> Iterator[int]:
        """Nothing in the question's sections differs before the earliest of these."""
        back = min(self.amounts)
        yield from (self._firsts[source] + back for source in self._by_source)
        # No index says where a file starts, but reading up to there is quicker than judging.
        for recorded in history(question, start=DAWN) if self._by_import else ():
            if recorded.at >= question.start or self._of_its_file(recorded):
                yield recorded.at + back
                return

    def _of_its_file(self, recorded: Recorded) -> int:
        origin = self._by_import and envelope(recorded.state)["event"].get("origin")
        return self._by_import.get(origin["file"], 0) if origin else 0

    def _imports_of(self, name: str, imports: Mapping[int, str]) -> list[int]:
        if not name:
            raise BadInput("every message on record names its source. Say which to shift.")
        files = list(dict.fromkeys(imports.values()))
        found = [name] if name in files else [file for file in files if is_called(file, name)]
        if not found:
            raise BadInput(_unknown(name, sorted(filter(None, self._firsts)), files))
        if len(found) > 1 and "*" not in name:
            raise BadInput(f"{len(found)} imported files are called {quoted(name)}. Say which: {_some(found)}")
        return [position for position, file in imports.items() if file in found]


def _imports(question: Question) -> dict[int, str]:
    notes = question.ledger.notes(FileImported)
    return {entry.position: note.name for entry, note in notes if entry.position <= question.known}


def _unknown(name: str, sources: list[str], files: list[str]) -> str:
    spelt = {each.casefold(): each for each in (*(file.rpartition("/")[2] for file in files), *sources)}
    nearest = get_close_matches(name[:200].casefold(), spelt, n=1)
    guess = f" Did you mean {spelt[nearest[0]]!r}?" if nearest else ""
    return f"there is no source or imported file {quoted(name)}.{guess} Sources: {_some(sources)} Files: {_some(files)}"


def _some(names: list[str]) -> str:
    return f"{', '.join(names[:NAMES_SHOWN]) or 'none'}{', ...' if len(names) > NAMES_SHOWN else '.'}"
