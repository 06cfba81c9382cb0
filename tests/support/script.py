"""Writes a railway's messages as short lines of text, and judges them in memory.

A step is `[+SECONDS] TYPE KEY=VALUE...`. Steps are 20 s apart unless they say otherwise, and are numbered m1, m2 and so
on. A `?` before the type makes a request. `normal` reports all equipment at rest. `section` is filled in.
"""

import shlex
import tomllib
from datetime import datetime, timedelta
from pathlib import Path
from typing import get_args
from zoneinfo import ZoneInfo

from domain.layout import Layout
from domain.messages import TYPES
from domain.messages.codec import parse
from domain.network import Network
from domain.plan import equipment_of
from domain.railway import Railways

LAYOUTS = Path(__file__).parents[2] / "examples" / "layouts"
LITERALS = {"true": True, "false": False, "null": None}
AT_REST = {
    "track": "track.cleared track={}",
    "signal": "signal.replaced signal={}",
    "points": "points.detected points={} lie=normal",
    "control": "control.detected control={} normal=true",
    "staff": "staff.restored staff={}",
    "release": "release.restored release={}",
}


def layout(name_or_toml):
    text = name_or_toml if "\n" in name_or_toml else (LAYOUTS / f"{name_or_toml}.toml").read_text(encoding="utf-8")
    return Layout.model_validate(tomllib.loads(text))


def at_rest(railway):
    things = dict.fromkeys(thing for section in railway.sections for thing in equipment_of(section))
    return [f"+0 {AT_REST[kind].format(shlex.quote(name))}" for kind, name in things if kind in AT_REST]


def _numeric(hint):
    return hint in (int, float) or any(map(_numeric, get_args(hint)))


def _value(text, field):
    if text.startswith("["):
        return [item for item in text[1:-1].split(",") if item]
    if text in LITERALS:
        return LITERALS[text]
    if field and _numeric(field.annotation):
        return float(text) if "." in text else int(text)
    return text


def messages(railway, script, start=datetime(2026, 3, 2, 6), prefix="m"):
    """The script's messages, as plain data."""
    steps = [line.strip() for line in script.splitlines() if line.strip()]
    steps = [each for step in steps for each in (at_rest(railway) if step == "normal" else [step])]
    time = start if start.tzinfo else start.replace(tzinfo=ZoneInfo(railway.timezone))
    written = []
    for number, step in enumerate(steps, 1):
        words = shlex.split(step)
        time += timedelta(seconds=float(words.pop(0)) if words[0][0] in "+-" else 20)
        kind = words[0].lstrip("?")
        fields = TYPES[kind].model_fields
        data = {"id": f"{prefix}{number}", "type": kind, "time": time.isoformat()}
        if words[0].startswith("?"):
            data["request"] = True
        if "section" in fields and fields["section"].is_required():
            data["section"] = railway.sections[0].id
        for key, _, text in (word.partition("=") for word in words[1:]):
            data[key] = _value(text, fields.get(key))
        written.append(data)
    return written


def judged(railway, data):
    """The network after these messages, taken in order of time."""
    network = Network(Railways(railway))
    for placed in sorted((network.railways.place(parse(each)) for each in data), key=lambda placed: placed.at):
        network.judge(placed)
    return network


def findings(railway, script):
    return judged(railway, messages(railway, script)).findings()
