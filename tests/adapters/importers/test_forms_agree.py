"""The same events, written in random mixes of the forms that people save, give the same findings."""

import csv
import gzip
import io
import json
import random
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from openpyxl.utils import get_column_letter

from adapters.importers.pipeline.auditing import audit
from adapters.importers.pipeline.intake import Intake
from domain.messages.codec import as_data, parse
from safeworking.reading import Reading
from tests.support import script
from tests.support.importing import layout_file, railways, taken, workbook, write

LAYOUT = layout_file("pilot-working").read_text(encoding="utf-8").replace("Melbourne", "Adelaide")
ZONE = ZoneInfo("Australia/Adelaide")
STEPS = """
duty.started by=sig-ren\xe9e role=signaller location=ALDER
slw.instituted blocked_line=down-main location=ALDER pilot=pilot-1 signals=[A5,C2] by=sig-ren\xe9e
protection.placed location=ALDER metres=350.5
form.issued form=2414 location=ALDER to=sig-ren\xe9e by=pilot-1
train.entered line=up-main location=ALDER train=0466 pilot=pilot-1 accompanied=true
?train.entered line=up-main location=CEDAR train=1E03 pilot=pilot-1
train.entered line=down-main location=ALDER train=05/11
train.arrived location=CEDAR train=0466 complete=true
train.arrived location=CEDAR train=05/11 complete=false
register.noted location=ALDER by=sig-ren\xe9e text='Said "stand by"; fog, no wind'
track.occupied track=D1
track.cleared track=D1
signal.cleared signal=A5
signal.replaced signal=A5
""".strip().splitlines()
RELAYS = {
    "track.occupied": ("D1 TR", 0),
    "track.cleared": ("D1 TR", 1),
    "signal.cleared": ("A5 HR", 1),
    "signal.replaced": ("A5 HR", 0),
}
MAPPING = """
date_order = "{order}"
[columns]
{date}time = "time"
name = "relay"
state = "state"
[names]
"D1 TR" = {{ track = "D1", up = "clear" }}
"A5 HR" = {{ signal = "A5", up = "proceed" }}
"""


class Typist:
    def __init__(self, chance, order, exact):
        self.chance, self.order, self.exact, self.pick = chance, order, exact, chance.choice

    def cased(self, text):
        return self.pick([str, str.upper, str.lower, str.title])(text)

    def spaced(self, text):
        return self.pick(["", "", " "]) + text + self.pick(["", "", " ", "\xa0"])

    def date(self, time):
        a, b = (time.day, time.month) if self.order == "dmy" else (time.month, time.day)
        return self.pick([f"{a}/{b}/{time.year}", f"{a:02}.{b:02}.{time:%y}", f"{time:%Y-%m-%d}", f"{time:%d %b %Y}"])

    def clock(self, time):
        rest = f"{time:%M:%S}" if self.exact else f"{time:%M}"
        half = f"{time.hour % 12 or 12}:{rest} {'am' if time.hour < 12 else 'PM'}"
        return self.pick([f"{time:%H}{rest.replace(':', '')}", f"{time.hour}:{rest}", f"{time:%H}:{rest}", half])

    def when(self, message, apart, cells):
        time = datetime.fromisoformat(message["time"]).astimezone(ZONE).replace(tzinfo=None)
        if cells and self.pick([True, False]):
            return {"date": time.date(), "time": time.time()} if apart else {"time": time}
        day, clock = self.date(time), self.clock(time)
        return {"date": day, "time": clock} if apart else {"time": f"{day} {clock}"}

    def value(self, field, value, cells):
        if isinstance(value, bool):
            words = ["yes", "TRUE", "1", "Y"] if value else ["no", "False", "0", "N"]
            return self.pick(words + [value] * cells)
        if isinstance(value, list):
            return self.pick([", ", ";", " "]).join(value)
        if isinstance(value, float):
            return value if cells else str(value)
        return self.spaced(value if field in ("id", "by", "to", "pilot", "train", "text") else self.cased(value))

    def saved(self, text, name):
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        content = text.replace("\n", self.pick(["\n", "\r\n", "\r"])).encode(encoding)
        return write(gzip.compress(content) if self.chance.random() < 0.3 else content, name)

    def table(self, records, name, cells):
        fields = self.chance.sample(columns := sorted({key for each in records for key in each}), len(columns))
        header = [self.spaced(self.cased(field)) for field in fields]
        lines = [*self.pick([[], [["Export of the day"], []]]), header]
        for record in records:
            lines += [*self.pick([[]] * 8 + [[[]], [header]]), [record.get(field) for field in fields]]
        if cells:
            column = get_column_letter(fields.index("time") + 1)
            style = "d/mm/yyyy h:mm:ss" if self.exact else "d/mm/yyyy h:mm"
            style = style.split()[1] if "date" in fields else style
            return workbook(lines, name, {f"{column}{n}": style for n in range(1, len(lines) + 1)})
        out, quoting = io.StringIO(), self.pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(out, delimiter=self.pick(",;\t"), lineterminator="\n", quoting=quoting).writerows(lines)
        return self.saved(out.getvalue(), name)

    def messages(self, messages, name):
        form, apart, ids = self.pick(["lines", "array", "text", "text", "cells"]), *self.chance.choices([0, 1], k=2)
        if form == "lines":
            messages = [each if self.exact else each | {"time": each["time"].replace(":00+", "+")} for each in messages]
            return self.saved("".join(json.dumps(each, ensure_ascii=False) + "\n" for each in messages), name)
        if form == "array":
            return self.saved(json.dumps([each | self.when(each, False, False) for each in messages], indent=1), name)
        cells = form == "cells"
        records = [
            {field: self.value(field, value, cells) for field, value in each.items() if ids or field != "id"}
            | self.when(each, apart, cells)
            for each in messages
        ]
        return self.table(records, name, cells)

    def logger(self, messages):
        apart, cells = self.chance.choices([False, True], k=2)
        records = []
        for each in messages:
            relay, up = RELAYS[each["type"]]
            state = self.pick([["DN", "down", "0"], ["UP", "up", "1"]][up])
            records.append({"relay": self.cased(relay), "state": state, **self.when(each, apart, cells)})
        mapping = MAPPING.format(order=self.order, date='date = "date"\n' * apart)
        return self.table(records, "logger", cells), self.saved(mapping, "mapping")


def plain(messages):
    return [as_data(parse(each | {"id": "x"})) | {"time": datetime.fromisoformat(each["time"])} for each in messages]


def findings(files, **reading):
    with Intake(files, railways(LAYOUT), Reading(**reading)) as intake:
        found = list(audit(intake).findings)
    return sorted((each.message.at, each.rule, each.verdict, each.explanation) for each in found)


@pytest.mark.parametrize("seed", range(80))
def test_any_mix_of_forms_gives_the_same_messages_and_findings(seed):
    chance = random.Random(seed)
    typist = Typist(chance, chance.choice(["dmy", "mdy"]), exact=seed % 3 == 0)
    over_the_change = seed % 4 == 0  # of daylight saving, which only one file in order can settle
    steps = [*STEPS[:2], *chance.choices(STEPS[2:], k=24)]
    start = datetime(2026, 4, 4, 15, 0, tzinfo=UTC) if over_the_change else datetime(2026, 3, 2, 12, 0, tzinfo=UTC)
    clean = script.messages(
        script.layout(LAYOUT), "\n".join(f"+{60 * chance.randint(5, 12)} {s}" for s in steps), start
    )
    shares = [[] for _ in range(1 if over_the_change else 3)]
    logged = []
    for message in clean:
        to_logger = not over_the_change and message["type"] in RELAYS and chance.random() < 0.7
        (logged if to_logger else chance.choice(shares)).append(message)
    files = [typist.messages(share, f"file-{number}") for number, share in enumerate(shares) if share]
    reading = {"date_order": typist.order}
    if logged:
        export, mapping = typist.logger(logged)
        files, reading["mappings"] = [*files, export], (mapping,)
    clean = clean if typist.exact else [each | {"precision": "minute"} for each in clean]
    assert plain(taken(*files, layout=LAYOUT, **reading)[0]) == plain(clean)
    expected = findings([write(clean, "clean.jsonl")])
    assert expected
    assert findings(files, **reading) == expected
