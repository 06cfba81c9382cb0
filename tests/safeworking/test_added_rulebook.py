"""A rulebook in a package of its own, really installed, and then upgraded, broken and taken away."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from tests.support.packages import FOG, install_fog
from tests.support.script import LAYOUTS
from tests.support.server import Server

ENTRY = {"type": "train.entered", "section": "gum-wattle", "line": "main", "location": "GUM", "train": "8101"}
NAMED = "FOG 1.0.0 (package safeworking-fog)"


def run(folder, installed, *words, exits=0):
    command = [sys.executable, "-m", "adapters.cli", *map(str, words)]
    done = subprocess.run(command, cwd=folder, env=os.environ | installed, capture_output=True, text=True)
    assert done.returncode == exits, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def query(db, sql):
    with closing(sqlite3.connect(db)) as connection:
        return connection.execute(sql).fetchall()


@pytest.fixture(scope="module")
def fog(tmp_path_factory):
    return install_fog(tmp_path_factory.mktemp("fog"))


@pytest.fixture(scope="module")
def lenient_fog(tmp_path_factory):
    changes = (
        ('version = "1.0.0"', 'version = "1.1.0"'),
        ("Condition(False, text", "Condition(True, text"),
        ("cautioned: dict", "added: int = 0\n    cautioned: dict"),
    )
    return install_fog(tmp_path_factory.mktemp("lenient"), *changes)


@pytest.fixture(scope="module")
def made(fog, tmp_path_factory):
    """A ledger long enough for a snapshot in fog, with one breach and one refusal; and its bundle, key and backup."""
    folder, at = tmp_path_factory.mktemp("made"), "2026-03-02T06:{:02}:{:02}".format
    section = {"section": "gum-wattle"}
    messages = [
        {"id": "fog", "type": "fog.declared", "time": at(0, 0), "by": "sig-gum", **section},
        *(
            {"id": f"c{n}", "type": "fog.cautioned", "time": at(1 + n // 60, n % 60), "train": "1", **section}
            for n in range(300)
        ),
        {"id": "asked", "time": at(10, 0), "request": True, **ENTRY},
        {"id": "went", "time": at(11, 0), **ENTRY},
    ]
    (folder / "day.jsonl").write_text("".join(f"{json.dumps(each)}\n" for each in messages))
    (folder / "key.pub").write_text(run(folder, fog, "init", FOG / "layout.toml").splitlines()[-1])
    run(folder, fog, "ingest", "day.jsonl")
    run(folder, fog, "bundle", "make", "bundle.zip", "--section", "gum-wattle", "--from", "2026-03-02 06:08")
    run(folder, fog, "backup", "kept.backup")
    return folder


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made, tmp_path / "copy")


def test_its_rule_refuses_a_request_by_http_and_is_listed_explained_and_bundled(fog, db, tmp_path):
    settings = fog | {"SAFEWORKING_DB": db}
    key = run(tmp_path, settings, "init", FOG / "layout.toml").splitlines()[-1]
    token = run(tmp_path, settings, "token", "add", "admin-1", "--role", "admin").strip()
    with Server(db, env=fog) as server, server.client(token) as client:

        def request(id, **fields):
            return client.post("/v1/messages", json={"id": id, "section": "gum-wattle", "request": True, **fields})

        assert request("1", type="fog.declared", by="sig-gum").status_code == 201
        refused = request("2", **ENTRY)
        assert refused.status_code == 409
        assert [(row["rule"], row["clause"], row["evidence"]) for row in refused.json()["refusals"]] == [
            ("FOG-1", "Example Rule 1 (a)", ["1"])
        ]
        assert request("3", type="fog.cautioned", train="8101").status_code == 201
        assert request("4", **ENTRY).status_code == 201
        assert [row["rule"] for row in client.get("/v1/rules?rule=FOG").json()["items"]] == ["FOG-1", "FOG-2"]
        assert "Fog is declared" in client.get("/v1/diagram").text
        assert "fog.lifted" in [
            act["type"] for act in client.get("/v1/console/acts?section=gum-wattle").json()["items"]
        ]
        assert "fog.lifted" in client.get("/v1/schemas/message").json()["properties"]["type"]["enum"]
    assert "FOG-1" in run(tmp_path, settings, "rules")
    explained = run(tmp_path, settings, "explain", "2")
    assert "FOG-1 (Example Rule 1 (a)) in gum-wattle: REFUSED" in explained
    assert "sig-gum declared fog" in explained
    run(tmp_path, settings, "bundle", "make", "bundle.zip", "--section", "gum-wattle")
    with zipfile.ZipFile(tmp_path / "bundle.zip") as bundle:
        assert b'"FOG-1","refused"' in bundle.read("findings.csv")
    checked = run(tmp_path, fog, "bundle", "verify", "bundle.zip", "--key", key)
    assert all(said in checked for said in ("FOG-1", NAMED, "its events give the same findings"))
    assert NAMED in run(tmp_path, settings, "verify", "--rejudge")


def test_the_ledger_records_its_name_and_version_once(folder):
    entries = query(folder / "safeworking.db", "SELECT entry FROM audit_entries WHERE kind = 'rulebook'")
    assert [json.loads(entry)["event"] for (entry,) in entries] == [
        {"name": "FOG", "version": "1.0.0", "package": "safeworking-fog"}
    ]


@pytest.mark.parametrize(
    "words",
    [
        "findings",
        "events",
        "state",
        "rebuild",
        "verify",
        "ingest day.jsonl",
        "report heartbeat",
        "serve --port 0",
        "restore kept.backup --db restored.db",
        "bundle verify bundle.zip --key key.pub",
    ],
)
def test_without_the_package_each_command_says_what_is_missing(folder, words):
    said = run(folder, {}, *words.split(), exits=2)
    assert f"judged by the rulebook {NAMED}, which is not installed" in said
    assert "damaged" not in said.lower()


def test_a_layout_that_names_a_missing_rulebook_says_where_and_what_to_do(tmp_path):
    said = run(tmp_path, {}, "layout", "check", FOG / "layout.toml", exits=2)
    assert "line 6, field sections[0].rulebooks[1]: there is no rulebook 'FOG'" in said
    assert "install its package" in said


def test_a_backup_is_taken_without_the_package_and_restored_with_it(folder, fog):
    run(folder, {}, "backup", "later.backup")
    run(folder, fog, "restore", "later.backup", "--db", "restored.db")
    assert NAMED in run(folder, fog, "verify", "--rejudge", "--db", "restored.db")


def test_another_version_is_a_caution_and_goes_on_record_when_it_judges(folder, lenient_fog):
    other = f"Caution: It was judged by {NAMED}. This program has FOG 1.1.0."
    assert query(folder / "safeworking.db", "SELECT count(*) FROM snapshots") == [(1,)]
    assert other in run(folder, lenient_fog, "verify")
    checked = run(folder, lenient_fog, "bundle", "verify", "bundle.zip", "--key", "key.pub")
    assert other in checked
    assert "FOG-1 (breach) on message 'went' in gum-wattle is on record" in checked
    assert "0 findings raised, 1 withdrawn" in run(folder, lenient_fog, "rebuild", "--rejudge")
    verified = run(folder, lenient_fog, "verify", "--rejudge")
    assert "Added rulebook: FOG 1.1.0" in verified and NAMED in verified


def test_a_finding_is_still_explained_and_counted_when_its_rule_has_been_dropped(folder):
    renumbered = install_fog(folder / "later", ('version = "1.0.0"', 'version = "2.0.0"'), ('"FOG-1"', '"FOG-3"'))
    for message, outcome in (("went", "BREACH"), ("asked", "REFUSED")):
        said = run(folder, renumbered, "explain", message)
        assert f"FOG-1 (no longer in its rulebook) in gum-wattle: {outcome}" in said
    months = map(json.loads, run(folder, renumbered, "reports", "by-month", "--format", "jsonl").splitlines())
    assert [(row["breach"], row["refused"]) for row in months if row["rule"] == "FOG-1"] == [(1, 1)]
    period = ("--from", "2026-03-02 06:08", "--to", "2026-03-02 07:00")
    run(folder, renumbered, "incident", "--section", "gum-wattle", *period, "-o", "report.html")
    assert "FOG-1 breach" in (folder / "report.html").read_text()


def test_a_revision_can_bring_it_in(fog, tmp_path):
    (tmp_path / "plain.toml").write_text((FOG / "layout.toml").read_text().replace(', "FOG"', ""))
    run(tmp_path, fog, "init", "plain.toml")
    assert "not under FOG" in run(tmp_path, fog, "report", "fog.declared", "--by", "sig-gum", exits=2)
    run(tmp_path, {}, "verify")
    run(tmp_path, fog, "revise", FOG / "layout.toml", "--effective", "2026-01-01")
    run(tmp_path, fog, "report", "fog.declared", "--by", "sig-gum")
    assert NAMED in run(tmp_path, fog, "verify", "--rejudge")
    assert NAMED in run(tmp_path, {}, "findings", exits=2)


def test_installing_it_changes_nothing_for_a_railway_that_does_not_name_it(fog, tmp_path):
    run(tmp_path, {}, "simulate", LAYOUTS / "pilot-working.toml", "--messages", "700", "-o", "day")
    stored = []
    for name, installed in (("with.db", fog), ("without.db", {})):
        run(tmp_path, installed, "init", "day/layout.toml", "--db", name)
        run(tmp_path, installed, "ingest", "day/messages.jsonl", "--db", name)
        stored.append([query(tmp_path / name, f"SELECT * FROM {table}") for table in ("snapshots", "findings")])
    assert stored[0] == stored[1] and stored[0][0]
    run(tmp_path, {}, "verify", "--rejudge", "--db", "with.db")


def test_a_section_that_leaves_it_forgets_its_memory(folder, fog):
    (folder / "plain.toml").write_text((FOG / "layout.toml").read_text().replace(', "FOG"', ""))
    run(folder, fog, "revise", "plain.toml", "--effective", "2026-03-03")
    run(folder, fog, "revise", FOG / "layout.toml", "--effective", "2026-03-05")
    shown = ["declared" in run(folder, fog, "state", "--at", f"2026-03-0{day} 12:00") for day in (2, 4, 6)]
    assert shown == [True, False, False]


def test_it_is_not_asked_about_a_section_that_does_not_name_it(tmp_path):
    fails = 'raise SystemExit("asked")'
    nosy = install_fog(
        tmp_path,
        ('        if among == "working"', f'        {fails}\n        if among == "working"'),
        ("@FOG.effect(FogLifted)", f"@FOG.on_revision\ndef tidy(scene):\n    {fails}\n@FOG.effect(FogLifted)"),
    )
    (tmp_path / "plain.toml").write_text((FOG / "layout.toml").read_text().replace(', "FOG"', ""))
    (tmp_path / "renamed.toml").write_text((tmp_path / "plain.toml").read_text().replace("Valley", "River"))
    run(tmp_path, nosy, "init", "plain.toml")
    run(tmp_path, nosy, "report", "heartbeat", "--time", "2026-03-02 06:00")
    run(tmp_path, nosy, "revise", "renamed.toml", "--effective", "2026-03-03")
    assert "gum-wattle" in run(tmp_path, nosy, "state", "--at", "2026-03-04")
    run(tmp_path, nosy, "revise", FOG / "layout.toml", "--effective", "2026-03-05")
    assert "asked" in run(tmp_path, nosy, "state", "--at", "2026-03-06", exits=1)


def test_a_package_that_cannot_be_imported_is_named(tmp_path):
    broken = install_fog(tmp_path, ("from typing import Literal", "import no_such_module"))
    said = run(tmp_path, broken, "rules", exits=2)
    assert "safeworking-fog 1.0.0 cannot be used" in said and "no_such_module" in said
    run(tmp_path, broken, "--help")
