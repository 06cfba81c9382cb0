"""Scripts whose steps are marked with the findings that they must draw, and no others.

A step is as in `script`, then `=> MARK...`. `RULE` is a breach, or a refusal when the act is requested. `RULE?` is
unproven, or a refusal. `RULE!` is a breach, `RULE~` a discrepancy and `RULE.` unproven, however the act is made. A step
that starts with `!` is only ever reported.
"""

from domain.layout import OPPOSITE
from domain.messages import TYPES
from domain.messages.base import Observation
from domain.messages.codec import parse
from domain.network import Network
from domain.railway import Railways
from tests.support import script

VERDICTS = {"?": "unproven", "!": "breach", "~": "discrepancy", ".": "unproven"}


def mirrored(layout):
    """The same railway, with down and up changed over."""

    def line_of(line):
        signals = tuple(s.model_copy(update={"direction": OPPOSITE.get(s.direction)}) for s in line.signals)
        normal = OPPOSITE.get(line.normal_direction)
        return line.model_copy(update={"tracks": line.tracks[::-1], "signals": signals, "normal_direction": normal})

    def section_of(section):
        turned = {"ends": section.ends and section.ends[::-1], "intermediate": section.intermediate[::-1]}
        return section.model_copy(update=turned | {"lines": tuple(map(line_of, section.lines))})

    return layout.model_copy(update={"sections": tuple(map(section_of, layout.sections))})


def changed(layout, *, line=None, **section):
    """A layout with other values for its first section, and for that section's first line."""
    first, *others = layout.sections
    lines = (first.lines[0].model_copy(update=line or {}), *first.lines[1:])
    return layout.model_copy(update={"sections": (first.model_copy(update={"lines": lines} | section), *others)})


def through_snapshots(railways, data):
    """The findings when every section is saved and loaded again each time that the clock moves on."""
    network = Network(railways)
    for placed in (railways.place(parse(each)) for each in data):
        if placed.at > network.horizon:
            for name, section in network.sections.items():
                network.sections[name] = section.copy()
                network.sections[name].found = section.take_findings()
        network.judge(placed)
    return network.findings()


def _built(layout, text, requested):
    steps = [line.strip() for line in text.splitlines() if line.strip()]
    steps = [each for step in steps for each in (script.at_rest(layout) if step == "normal" else [step])]
    data = script.messages(layout, "\n".join(step.lstrip("! ").partition("=>")[0] for step in steps))
    expected = set()
    for step, message in zip(steps, data, strict=True):
        if requested and step[0] != "!" and not issubclass(TYPES[message["type"]], Observation):
            message["request"] = True
        for mark in step.partition("=>")[2].split():
            refused = message.get("request") and mark[-1] not in "!~."
            verdict = "refused" if refused else VERDICTS.get(mark[-1], "breach")
            expected.add((message["id"], mark.rstrip("".join(VERDICTS)), verdict))
    return data, expected


def check(layout, text, *, books=None, requested=True):
    """Judges a script as reports, as requests, in a mirror and through snapshots. Gives back the reports' findings.

    `books` leaves other rulebooks' findings out of the comparison.
    """
    runs = [(layout, False), (mirrored(layout), False), *([(layout, True)] if requested else [])]
    for railway, requests in reversed(runs):
        data, expected = _built(railway, text, requests)
        findings = script.judged(railway, data).findings()
        drawn = [finding for finding in findings if books is None or finding.rule[:3] in books]
        said = "\n".join(f"{f.message.id} {f.rule} {f.verdict}: {f.explanation}" for f in drawn)
        assert sorted((f.message.id, f.rule, f.verdict) for f in drawn) == sorted(expected), f"{requests=}\n{said}"
    assert through_snapshots(Railways(layout), data) == findings
    return drawn
