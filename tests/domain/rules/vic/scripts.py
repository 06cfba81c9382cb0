"""The stages of one working, and its layouts. The down main is blocked, so trains from ALDER run wrong."""

from domain.railway import Railways
from tests.support import marked, script

TOML = (script.LAYOUTS / "pilot-working.toml").read_text(encoding="utf-8")
DUTIES = ("VIC-20", "VIC-21", "VIC-22", "VIC-23", "VIC-24", "VIC-25", "VIC-29")


def variant(*changes):
    text = TOML
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return script.layout(text)


def under(*rulebooks):
    return variant(('["VIC"]', str(list(rulebooks))))


AUTOMATIC = script.layout(TOML)
BLOCK = variant(('block_system = "automatic"', 'block_system = "double_line_block"'))
PAPER = variant(
    ('tracks = ["D1", "D2", "D3"]', ""),
    ('tracks = ["U1", "U2", "U3"]', ""),
    (', block = ["D1"]', ""),
    (', block = ["U3"]', ""),
)
NO_SIGNALS = variant(("signals = [", "# signals = ["))
TWO_BOXES = variant(('["BIRCH"]', '["BIRCH", "BEECH"]'))


def enters(train, end, *, aboard=True, pilot="pilot-1", permitted=True):
    permit = f"entry.permitted location={end} train={train} by=sig-{end.lower()}\n" if permitted else ""
    with_pilot = f" pilot={pilot} accompanied={str(aboard).lower()}" if pilot else ""
    return f"\n{permit}train.entered line=up-main location={end} train={train}{with_pilot}"


def arrives(train, place):
    return f"\ntrain.arrived location={place} train={train} complete=true"


def form(number, place, *, to=None, by="pilot-1"):
    to = to or f"sig-{place.lower()}"
    which = f"form={number} location={place}"
    return f"\nform.issued {which} to={to} by={by}\nform.signed {which} by={to}"


def without(text, *words):
    assert all(word in text for word in words)
    return "\n".join(line for line in text.splitlines() if not any(word in line for word in words))


ON_DUTY = """normal
duty.started by=sig-alder role=signaller location=ALDER
duty.started by=sig-birch role=signaller location=BIRCH
duty.started by=sig-cedar role=signaller location=CEDAR
duty.started by=oic-cedar role=officer_in_charge location=CEDAR
duty.started by=controller-1 role=train_controller"""
INSTITUTE = "\nslw.instituted blocked_line=down-main location=CEDAR pilot=pilot-1 signals=[A5,C2] by=oic-cedar"
INSTITUTED = ON_DUTY + INSTITUTE
FIRST_JOURNEY = (
    form(2414, "CEDAR", by="oic-cedar")
    + enters(8302, "CEDAR")
    + form(2414, "BIRCH")
    + arrives(8302, "ALDER")
    + form(2414, "ALDER")
)
PREPARE = """
rear.advised location=CEDAR
rear.advised location=ALDER
signal.blocked signal=C2
signal.blocked signal=A5
protection.placed location=ALDER metres=400
protection.placed location=CEDAR metres=450
points.secured points=A7
crossing.protected crossing=LX1 how=attended"""
# The pilot is at ALDER, and then at CEDAR.
SET_UP = INSTITUTED + FIRST_JOURNEY + PREPARE
AT_CEDAR = SET_UP + "\npilot.moved location=CEDAR"
CANCEL = "\nslw.cancelled by=oic-cedar"
ACKNOWLEDGE = form(2415, "CEDAR") + form(2415, "BIRCH") + form(2415, "ALDER")
CANCELLED = SET_UP + CANCEL + ACKNOWLEDGE
END = "\nslw.ended by=oic-cedar"
DOWN_TRAIN = "\ntrain.entered line=down-main location=ALDER train=9143"


def check(text, layout=AUTOMATIC, *, duties=(), books=("VIC",), requested=True):
    """As `marked.check`, but a duty that is merely not on record is passed over unless `duties` lists its rule."""

    def counts(finding):
        unrecorded = finding.verdict == "unproven" and finding.rule in DUTIES and finding.rule not in duties
        return finding.rule[:3] in books and not unrecorded

    for railway, requests in [
        *([(layout, True)] if requested else []),
        (marked.mirrored(layout), False),
        (layout, False),
    ]:
        data, expected = marked._built(railway, text, requests)
        found = script.judged(railway, data).findings()
        drawn = list(filter(counts, found))
        said = "\n".join(f"{f.message.id} {f.rule} {f.verdict}: {f.explanation}" for f in drawn)
        assert sorted((f.message.id, f.rule, f.verdict) for f in drawn) == sorted(expected), f"{requests=}\n{said}"
    assert marked.through_snapshots(Railways(layout), data) == found
    return drawn


def section_after(text, layout=AUTOMATIC):
    return script.judged(layout, script.messages(layout, text)).sections["alder-cedar"]
