"""The rows of the stored projections, each derived in one place for the writer, `rebuild` and `verify`."""

from typing import Any

from domain.findings import Finding
from domain.folding import Snapshot
from domain.railway import NETWORK, Route


def finding_row(position: int, finding: Finding, withdrawn: int | None = None) -> tuple[Any, ...]:
    at = finding.message.at
    return position, finding.id, finding.section, at, finding.raised, finding.rule, finding.verdict, withdrawn


def heard_rows(position: int, at: int, route: Route) -> list[tuple[str, int, int]]:
    """For a message in the network's stream."""
    return [(section, at, position) for section in ((NETWORK,) if route.everywhere else route.sections)]


def snapshot_row(section: str, snapshot: Snapshot) -> tuple[Any, ...]:
    return section, snapshot.at, snapshot.known, snapshot.rules_version, snapshot.state
