"""A made-up railway of any length, and endless traffic for it."""

from datetime import UTC, datetime
from itertools import count

from tests.support.script import layout

SECTION = """
[[sections]]
id = "s{n}"
rulebooks = ["RVD", "SLS"]
ends = ["LOOP{n}", "LOOP{next}"]

[[sections.lines]]
id = "main"
tracks = ["T{n}A", "T{n}B"]
signals = [
  {{ id = "D{n}", kind = "entry", direction = "down", block = ["T{n}A", "T{n}B"] }},
  {{ id = "U{n}", kind = "entry", direction = "up", block = ["T{n}B", "T{n}A"] }},
]
"""


def corridor_toml(sections, network="Corridor (made up)"):
    """Single line sections s1, s2..., each with tracks TnA and TnB, and entry signals Dn and Un."""
    head = f'network = "{network}"\ntimezone = "Australia/Sydney"\n'
    return head + "".join(SECTION.format(n=n, next=n + 1) for n in range(1, sections + 1))


def corridor(sections):
    return layout(corridor_toml(sections))


def down_train(n, train):
    return [
        {"type": "signal.cleared", "signal": f"D{n}"},
        {"type": "track.occupied", "track": f"T{n}A", "train": train},
        {"type": "signal.replaced", "signal": f"D{n}"},
        {"type": "track.occupied", "track": f"T{n}B", "train": train},
        {"type": "track.cleared", "track": f"T{n}A"},
        {"type": "track.cleared", "track": f"T{n}B"},
    ]


def mishaps(n):
    """For when a down train is in the section: requests that are granted and refused, and then a breach."""
    asked = {"signal": f"U{n}", "request": True, "by": f"sig-{n}"}
    requests = [{"type": kind, **asked} for kind in ("signal.blocked", "signal.cleared", "signal.unblocked")]
    return [*requests, {"type": "signal.cleared", "signal": f"U{n}"}, {"type": "signal.replaced", "signal": f"U{n}"}]


def traffic(sections, prefix="m", mishaps_every=None):
    """Each section (by number) at rest, then one train after another through each. Gives (section, message).

    A message is timed when it is taken. With `mishaps_every`, one round of trains in so many has `mishaps`.
    """
    numbers = count(1)

    def stamped(n, step):
        return f"s{n}", {"id": f"{prefix}{next(numbers)}", "time": datetime.now(UTC).isoformat(), **step}

    for n in sections:
        yield from (stamped(n, {"type": "track.cleared", "track": f"T{n}{end}"}) for end in "AB")
        yield from (stamped(n, {"type": "signal.replaced", "signal": f"{way}{n}"}) for way in "DU")
    for turn in count():
        for stage, steps in enumerate(zip(*(down_train(n, f"{1001 + turn}-{n}") for n in sections), strict=True)):
            yield from (stamped(n, step) for n, step in zip(sections, steps, strict=True))
            if mishaps_every and turn % mishaps_every == 0 and stage == 2:
                n = sections[turn // mishaps_every % len(sections)]
                yield from (stamped(n, step) for step in mishaps(n))
