"""A small railway for the console's tests, and people who use it in a browser."""

import tomllib
from itertools import count

from playwright.sync_api import expect

from adapters.ledger.ledger import wall_clock
from domain.layout import Layout
from domain.times import SECOND, moment

WIDE, PHONE = {"width": 1440, "height": 900}, {"width": 380, "height": 800}
WAIT_MS = 60_000
expect.set_options(timeout=WAIT_MS)


def _double_line(name, book, ends):
    lines = [
        {
            "id": f"{way}-main",
            "normal_direction": way,
            "tracks": [f"{name}{letter}1", f"{name}{letter}2"],
            "signals": [{"id": f"{name}{letter}", "kind": "entry", "direction": way, "block": [f"{name}{letter}{n}"]}],
        }
        for way, letter, n in (("down", "D", 1), ("up", "U", 2))
    ]
    return {"id": "-".join(ends).lower(), "rulebooks": [book], "ends": ends, "lines": lines}


_STATION = """
id = "jarrah"
rulebooks = ["RVD"]
lines = [{ id = "yard", tracks = ["J1", "J2"], signals = [{ id = "JS", kind = "entry", block = ["J1"] }] }]
"""
SECTIONS = [_double_line("A", "VIC", ["ALDER", "CEDAR"]), _double_line("F", "ARC", ["DUNE", "FERN"])]
LAYOUT = Layout.model_validate(
    {"network": "Test line", "timezone": "Australia/Adelaide", "sections": [*SECTIONS, tomllib.loads(_STATION)]}
)
VIC = {"section": "alder-cedar"}

_numbers = count(1)


def report(kind, ago_s=0, **fields):
    time = moment(wall_clock() - round(ago_s * SECOND)).isoformat()
    return {"id": f"m{next(_numbers)}", "type": kind, "time": time, **fields}


def at_rest(ago_s=600):
    """The two double lines. Nothing is known of the station."""
    lines = [line for section in SECTIONS for line in section["lines"]]
    tracks = [report("track.cleared", ago_s, track=track) for line in lines for track in line["tracks"]]
    return tracks + [report("signal.replaced", ago_s, signal=line["signals"][0]["id"]) for line in lines]


def on_duty(ago_s=600):
    ends = ("ALDER", "CEDAR")
    return [report("duty.started", ago_s, by=f"sig-{end.lower()}", role="signaller", location=end) for end in ends]


def instituted(ago_s=500, pilot="pilot-1"):
    """A working, with form 2414 delivered at CEDAR and not yet signed."""
    working = {"blocked_line": "down-main", "location": "CEDAR", "pilot": pilot, "signals": ["AD", "AU"]}
    return [
        report("slw.instituted", ago_s, by="sig-cedar", **working, **VIC),
        report("form.issued", ago_s - 1, by=pilot, form="2414", location="CEDAR", to="sig-cedar", **VIC),
    ]


def recorded(ledger, kind):
    return [each for each in ledger.read.timeline() if each.message.type == kind]


def thing(scope, kind, name):
    """Something on a track diagram."""
    return scope.locator(f'g.{kind}[data-name="{name}"]')


class Visitors:
    """Each has a browser profile of their own. On leaving, no script may have failed, nor broken the policy."""

    def __init__(self, browser):
        self.browser, self.contexts, self.faults = browser, [], []

    def page(self, size=WIDE):
        # A zone that is not the railway's, since every time shown must be the railway's.
        context = self.browser.new_context(viewport=size, has_touch=size is PHONE, timezone_id="America/Denver")
        self.contexts.append(context)
        context.set_default_timeout(WAIT_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._logged)
        return page

    def signed_in(self, url, token, address="board", size=WIDE):
        page = self.page(size)
        page.goto(f"{url}/console/#token={token}")
        expect(page.locator(".status")).to_have_text("Live")
        page.goto(f"{url}/console/#/{address}")
        return page

    def _logged(self, message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.faults.append(message.text)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for context in self.contexts:
            context.close()
        assert not self.faults
