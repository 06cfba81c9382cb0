"""The table of counts, and a failing episode in a form to read."""

from collections import Counter

COLUMNS = {
    "movements": "Movements",
    "shown": "Dangers shown",
    "not shown": "Not shown",
    "missed": "Missed",
    "only queried": "Only queried",
    "work queried": "Work reports queried",
    "breached": "Lawful, in breach",
    "refused": "Lawful, refused",
    "empty": "Empty lines",
    "held": "Held",
    "failed": "Failed track, taken for an entry",
    "backed": "Set-back, taken for an entry",
    "found": "Lost train, taken for an entry",
}
_UNSAID = ("id", "type", "time", "section", "by", "request", "precision")


def table(by_kind):
    rows = [["Roughness", *COLUMNS.values(), "Discrepancies a hundred lawful"], ["---", *["--:"] * (len(COLUMNS) + 1)]]
    for kind, counts in (*by_kind.items(), ("all", sum(by_kind.values(), Counter()))):
        rate = 100 * counts["discrepancies"] / max(counts["lawful"], 1)
        rows.append([kind, *(f"{counts[name]:,}" for name in COLUMNS), f"{rate:.1f}"])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def cause(episode):
    """Much the same for episodes that fail for one reason."""
    how, finding = episode.failures[0]
    if finding is None:
        danger = episode.played.episode.danger
        return f"{how}: {'request' if danger.asked else 'report'} of {danger.means} against {danger.hazard.condition}"
    record = episode.played.record
    kinds = {entry.data["id"]: entry.data["type"] for entry in (*record.entries, *record.probes)}
    return f"{how}: {finding.rule} on {kinds.get(finding.message.id)}, {episode.played.episode.story.split(',')[0]}"


def told(run, episode, again):
    site, (history, record, key) = run.site, episode.played
    prefix = f"{site.section.id.upper()}"
    signals = [f"{s.id}[{' '.join(s.block)}|{' '.join(s.overlap)}]" for s in history.line.signals]
    siding = (
        f", siding off T{site.siding.track + 1}{'' if history.line.sidings else ' (unlisted)'}" if site.siding else ""
    )
    lines = [
        f"== {cause(episode)}",
        f"{site.form} line, {'+'.join(site.section.rulebooks)}, {site.tracks} tracks{siding}: {' '.join(signals)}",
        f"{key.story}: "
        + "; ".join(f"{_letter(number, each)} = {each.story}" for number, each in enumerate(key.answers)),
    ]
    whose = {name: _letter(number, each) for number, each in enumerate(key.answers) for name in each.messages}
    drew = {finding.message.id for finding in episode.findings}
    failing = [finding for _, finding in episode.failures]
    probes = [probe for probe in record.probes if probe.data["id"] in drew]
    for entry in sorted([*record.entries, *probes], key=lambda entry: entry.at):
        data, name = entry.data, entry.data["id"]
        time = f"{data['time'][11:16]} ({entry.fact.at % 60:02.0f}s) " if "precision" in data else data["time"][11:23]
        asked = "PROBE " if entry in probes else "REQUEST " * entry.fact.request
        fields = " ".join(f"{field}={value}" for field, value in data.items() if field not in _UNSAID)
        lines.append(f"{time} {name.partition('/')[2]:>5} {whose.get(name, '-')} {asked}{data['type']} {fields}")
        for finding in (each for each in episode.findings if each.message.id == name):
            lines.append(
                f"   {'!!' if finding in failing else '  '} {finding.verdict} {finding.rule}: {finding.explanation}"
            )
    text = "\n".join(lines).replace(f"{prefix}-", "").replace(f"{prefix}D-", "").replace(f"{prefix}U-", "")
    return f"{text}\nAgain: {again}\n"


def _letter(number, answer):
    return chr(ord("a") + number) if answer.lawful else "X"
