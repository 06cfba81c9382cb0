"""Each form and authority of a section, from the entry that made it to the one that cancelled it."""

from domain.judging import replay
from domain.messages import TYPES
from domain.messages.working import SlwEnded, SlwInstituted
from domain.recorded import Recorded
from domain.rules.papers import Cabinet, Document, Papers, Wording, WorkingFile
from domain.rules.shelf import shelf, under
from domain.section import Section


def paper_types() -> list[str]:
    """The messages that make, sign or close a document or a working's file."""
    models = (SlwInstituted, SlwEnded, *(model for papers in shelf().papers for model in papers.followed))
    return [tag for tag, model in TYPES.items() if model in models]


def papers_by_kind() -> dict[str, Papers]:
    return {kind: papers for papers in shelf().papers for kind in papers.kinds}


def wording(document: Document) -> Wording:
    return papers_by_kind()[document.kind].wording(document)


class Paperwork(Cabinet):
    """Follows the rules' own state, so that a form says what the rules take it to say."""

    def take(self, section: Section, recorded: Recorded) -> None:
        """Takes a message of the `paper_types` that stands. `section.now` is already that message."""
        message = recorded.message
        for papers in under(section).papers:
            papers.before(self, section, recorded)
        replay(section, recorded)
        if isinstance(message, SlwInstituted):
            self.open_file(WorkingFile(recorded, message.rulebook(section.plan.rulebooks)))
        elif isinstance(message, SlwEnded) and self.workings:
            self.workings[-1].ended = self.workings[-1].ended or recorded
        for papers in under(section).papers:
            papers.after(self, section, recorded)
