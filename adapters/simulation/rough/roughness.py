"""The kinds of roughness, and what each means for one section and one episode."""

import random
from dataclasses import dataclass, replace

from adapters.simulation.rough.sites import Form, Site

FAULTS = ("bobs", "flickers", "short", "lost", "failed", "gaps", "skew")
KINDS = ("clean", *FAULTS, "minute", "paper", "telemetry", "mixed")


@dataclass(frozen=True)
class Outlook:
    """How the record is being kept. People know this much, and work to suit."""

    register: bool = True
    telemetry: bool = True
    to_the_minute: bool = False
    faults: frozenset[str] = frozenset()
    # A track whose circuit shows occupied all through the episode.
    failed: int | None = None
    # The feed is down all through the episode, and trains run under the pilot staff.
    outage: bool = False


def form_for(kind: str, number: int) -> Form:
    """A paper line has no equipment to go wrong, so it takes a turn only where its register matters."""
    forms: tuple[Form, ...] = ("single", "double", "single")
    if kind == "paper":
        forms = ("paper", "single", "paper", "double")
    elif kind in ("clean", "minute", "mixed"):
        forms = ("single", "double", "paper", "single")
    return forms[number % len(forms)]


def for_section(kind: str, site: Site, chance: random.Random) -> Outlook:
    """Which records are kept stays the same for as long as a section runs."""
    alone = chance.choice([None, None, None, None, "telemetry", "telemetry", "paper"]) if kind == "mixed" else kind
    telemetry = site.form != "paper" and alone != "paper"
    register = not telemetry or alone != "telemetry"
    return Outlook(register, telemetry, register and (kind == "minute" or (kind == "mixed" and chance.random() < 0.5)))


def for_episode(kind: str, usual: Outlook, site: Site, chance: random.Random) -> Outlook:
    if not usual.telemetry:
        return usual
    faults = {each for each in FAULTS if each == kind or (kind == "mixed" and chance.random() < 0.35)}
    # Both are worked on written authorities, and a record with no paper could not show that they were given.
    failed = chance.randrange(site.tracks) if "failed" in faults and usual.register else None
    outage = "gaps" in faults and usual.register and site.form == "single" and chance.random() < 0.2
    return replace(usual, faults=frozenset(faults), failed=failed, outage=outage)
