"""The world and the recorder, held to their own account of themselves with no rule to hand."""

import ast
import json
from collections import defaultdict
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.simulation import rough
from adapters.simulation.rough.roughness import KINDS
from adapters.simulation.rough.runs import Run
from adapters.simulation.rough.sites import REACTION_S, SKEW_S

START = 1_772_388_000.0


@cache
def played(kind):
    return [each for number in range(4) for each in Run(kind, 1, number, START).episodes(50)]


def occupations(record):
    """By track, from when until when the record has it occupied."""
    times = defaultdict(list)
    for entry in record.entries:
        if "track" in entry.data:
            times[entry.data["track"]].append(entry.at)
    return {track: list(zip(each[::2], each[1::2], strict=True)) for track, each in times.items()}


def truly(episode, track):
    number = episode.line.tracks.index(track)
    return [(span.start, span.end) for train in episode.trains for span in train.spans if span.track == number]


def is_within(at, spans):
    return any(start <= at <= end for start, end in spans)


def false_clears(kind):
    for episode, record, _ in played(kind):
        for track, spans in occupations(record).items():
            yield from (b - a for (_, a), (b, _) in pairwise(spans) if is_within((a + b) / 2, truly(episode, track)))


def false_occupations(kind):
    for episode, record, _ in played(kind):
        for track, spans in occupations(record).items():
            yield from (b - a for a, b in spans if not is_within(a, truly(episode, track)))


def run(*words):
    return CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


def test_it_takes_only_the_layout_from_the_domain():
    trees = [ast.parse(path.read_text()) for path in Path(rough.__file__).parent.glob("*.py")]
    modules = {node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {name for name in modules if not name.startswith("adapters.") and "." in name} == {
        "collections.abc",
        "domain.layout",
    }


def test_a_clean_record_shows_each_track_as_it_was():
    assert [*false_clears("clean"), *false_occupations("clean")] == []
    assert all(answer.shown for each in played("clean") for answer in each.key.answers if not answer.lawful)


def test_bobs_and_flickers_are_under_the_reaction_time_and_losses_and_failures_are_over_it():
    assert 0 < max(false_clears("bobs")) < REACTION_S < min(false_clears("lost"))
    assert 0 < max(false_occupations("flickers")) < REACTION_S < min(false_occupations("failed"))


def test_skew_changes_the_order_by_no_more_than_the_layout_allows():
    early = [
        min(abs(at - start) for start, _ in truly(episode, track))
        for episode, record, _ in played("skew")
        for track, spans in occupations(record).items()
        for at, _ in spans
    ]
    assert 0.1 < max(early) < SKEW_S / 2


def test_nothing_is_heard_from_equipment_during_a_gap():
    for _, record, _ in played("gaps"):
        start, end = record.gap
        heard = [each for each in record.entries if each.fact.channel == "telemetry" and not each.fact.request]
        assert [each.data["type"] for each in heard if start <= each.at < end - 2] == ["feed.lost"]


def test_only_reports_on_paper_are_written_to_the_minute():
    entries = [entry for each in played("minute") for entry in each.record.entries]
    loose = [entry for entry in entries if "precision" in entry.data]
    assert loose == [entry for entry in entries if entry.fact.channel != "telemetry" and not entry.fact.request]
    assert all(entry.at % 60 == 0 and 0 <= entry.fact.at - entry.at < 60 for entry in loose)


@pytest.mark.parametrize(("kind", "absent"), [("paper", "track.occupied"), ("telemetry", "train.entered")])
def test_one_record_alone_leaves_some_dangers_unshown(kind, absent):
    assert absent not in {entry.data["type"] for each in played(kind) for entry in each.record.entries}
    shown = {answer.shown for each in played(kind) for answer in each.key.answers if not answer.lawful}
    assert shown == {True, False}


@pytest.mark.parametrize("kind", KINDS)
def test_the_record_is_in_order_and_no_train_is_on_a_line_that_is_called_empty(kind):
    for episode, record, _ in played(kind):
        assert all(episode.start - 60 < one.at <= other.at for one, other in pairwise(record.entries))
        spans = [(span.start, span.end) for train in episode.trains for span in train.spans]
        assert record.probes
        assert not any(is_within(probe.at, spans) for probe in record.probes)


def test_the_command_writes_a_sound_layout_a_record_and_its_key(tmp_path):
    for name in ("one", "two"):
        assert "that the record shows" in run("simulate", "--rough", "--movements", 60, "-o", tmp_path / name).output
    one, two = ({path.name: path.read_text() for path in (tmp_path / name).iterdir()} for name in ("one", "two"))
    assert one == two
    assert run("layout", "check", tmp_path / "one" / "layout.toml").exit_code == 0
    audit = run("audit", tmp_path / "one" / "layout.toml", tmp_path / "one" / "messages.jsonl", "--format", "jsonl")
    found = {json.loads(line)["message"] for line in audit.stdout.splitlines()}
    answers = [answer for line in one["answers.jsonl"].splitlines() for answer in json.loads(line)["answers"]]
    assert len(answers) >= 60
    assert any(found & set(answer["messages"]) for answer in answers if answer["shown"])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--rough", "--late", 0.1], "--late does not go with --rough"),
        (["--rough", "layout.toml"], "a LAYOUT does not go with --rough"),
        (["--sections", 1, "--movements", 5], "--movements needs --rough"),
        (["--rough", "--roughness", "fog"], "no roughness called 'fog'"),
    ],
)
def test_options_that_would_do_nothing_are_refused(tmp_path, words, said):
    result = run("simulate", *words, "-o", tmp_path / "out")
    assert (result.exit_code, said in result.output, (tmp_path / "out").exists()) == (2, True, False)
