"""The one place that picks the rulebooks, the store, the clock and the readers of files.

It is the only module here that may import an adapter. It does so late, so that a command starts quickly.
"""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from adapters.evidence.verify.report import Report as Report
    from adapters.importers.pipeline.intake import Intake as Intake
    from adapters.ledger.ledger import Ledger as Ledger
    from domain.layout import Layout
    from domain.railway import Railways
    from domain.rules.shelf import Shelf
    from safeworking.answers import Ingested
    from safeworking.auditing import Audit
    from safeworking.reading import Reading

ENTRY_POINTS = "safeworking.rulebooks"


@cache
def installed_rulebooks() -> "Shelf":
    """The built-in ones, and then those of other packages. These judge in the order of their entry points' names."""
    from importlib.metadata import entry_points

    from domain.rulebooks.built_in import BUILT_IN
    from domain.rules.adding import BadRulebook, with_added
    from domain.rules.shelf import Package

    shelf = BUILT_IN
    for point in sorted(entry_points(group=ENTRY_POINTS), key=lambda point: (point.name, point.value)):
        assert point.dist
        package = Package(point.dist.name, point.dist.version)
        try:
            book = point.load()
        except Exception as error:
            raise BadRulebook(package, f"importing {point.value} gave {type(error).__name__}: {error}") from error
        shelf = with_added(shelf, book, package)
    return shelf


def open_ledger(db: str) -> "Ledger":
    """`db` is a SQLite file, or a postgresql:// URL."""
    from adapters.ledger.ledger import Ledger, wall_clock

    return Ledger.open(db, wall_clock)


def create_ledger(db: str, layout: "Layout") -> "Ledger":
    from adapters.evidence import keys
    from adapters.ledger.ledger import wall_clock

    return keys.create_ledger(db, layout, wall_clock)


def read_layout(path: str | Path) -> "Layout":
    from adapters.importers.formats import layout

    return layout.read_layout(path)


def open_files(paths: Sequence[str | Path], railways: "Railways", reading: "Reading | None") -> "Intake":
    from adapters.importers.pipeline.intake import Intake

    return Intake(paths, railways, reading)


def audit(intake: "Intake") -> "Audit":
    from adapters.importers.pipeline import auditing

    return auditing.audit(intake)


def ingest(intake: "Intake", ledger: "Ledger", recorder: str) -> "Ingested":
    from adapters.importers.pipeline import ingesting

    return ingesting.ingest(intake, ledger, recorder)


def sign_if_possible(ledger: "Ledger") -> None:
    """It warns on standard error if it cannot: what it follows is on record already."""
    from adapters.evidence.signing import checkpoint_after_ingest

    checkpoint_after_ingest(ledger)


def sign(ledger: "Ledger") -> str:
    from adapters.evidence.signing import sign_now

    return sign_now(ledger).note


def verify(
    db: str,
    checkpoints: Sequence[str],
    keys: Sequence[str],
    *,
    rejudge: bool,
    progress: Callable[[str], None] = lambda doing: None,
    all_cores: bool = False,
) -> "Report":
    """`checkpoints` are files. Each of the `keys` is a public key, or a file of them."""
    from adapters.evidence import verify as checks
    from adapters.evidence.files import read_checkpoint, read_keys

    outside = [(name, read_checkpoint(name)) for name in checkpoints]
    return checks.verify(db, outside, read_keys(keys), rejudge=rejudge, progress=progress, all_cores=all_cores)


def account() -> str:
    """Who is at the keyboard, for the record."""
    import getpass

    try:
        return f"account:{getpass.getuser()}"
    except (KeyError, OSError):
        return "account:unknown"
