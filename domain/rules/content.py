"""What the exact content of every form and authority is made of, so that a signature can be tied to what was signed.

The ledger keeps the SHA-256 of these bytes for ever. Change a field only under a new `VERSION`.
"""

import json
from datetime import datetime
from typing import Any

from domain.findings import Stamp
from domain.plan import Plan
from domain.scene import Scene
from domain.state.common import Mark
from domain.times import local, micros, moment

VERSION = 1
NOT_STATED = "NOT STATED"

Content = dict[str, Any]


def as_bytes(content: Content) -> bytes:
    """Compact UTF-8 JSON, with its keys sorted."""
    return json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def entry_of(stamp: Stamp) -> Content:
    """The ledger entry that made a document. Its time is in UTC, so that no change of layout can alter it."""
    return {"id": stamp.id, "source": stamp.source, "time": moment(stamp.at).isoformat()}


def act_of(mark: Mark) -> Content:
    return {"by": mark.name, **entry_of(mark.since)}


def document_of(scene: Scene, name: str, **fields: Any) -> Content:
    return {"version": VERSION, "document": name, "section": scene.plan.id, **fields}


def when(act: Content, plan: Plan) -> str:
    return local(micros(datetime.fromisoformat(act["time"])), plan.zone, whole=True)


def line_named(name: str, plan: Plan) -> str:
    label = plan.lines[name].name if name in plan.lines else name
    return name if label == name else f"{label} ({name})"
