import json
import sqlite3
from contextlib import closing
from hashlib import sha256

import pytest
from click.testing import CliRunner

from adapters.cli import cli
from adapters.ledger.ledger import Ledger, wall_clock
from domain.times import HOUR
from safeworking.access.keyring import Keyring
from safeworking.access.principal import Unauthenticated
from safeworking.entries import decode, event_bytes
from tests.support.two_sections import LAYOUT

STORED = [
    b'"token.granted","event":{"name":"logger","role":"feed","sha256":"00","expires":"2027-01-01T00:00:00Z",'
    b'"by":"account:a","allowed":["read"],"sections":["east"],"sources":["td-1"],"silence_s":30.0}',
    b'"token.revoked","event":{"token":3,"name":"logger","by":"account:a","reason":"Lost"}',
    b'"session.opened","event":{"token":3,"name":"sig-1","sha256":"01","expires":"2027-01-01T00:00:00Z"}',
    b'"session.closed","event":{"name":"sig-1","sha256":"01"}',
]


@pytest.fixture
def token(sqlite_db):
    Ledger.create(sqlite_db, LAYOUT).close()
    return lambda *words: CliRunner().invoke(cli, ["token", *words, "--db", sqlite_db], catch_exceptions=False)


def holder(db, secret, clock=wall_clock):
    with Ledger.open(db, clock) as ledger:
        return Keyring(ledger).refresh().bearer(secret.strip())


def test_only_the_token_is_printed_and_only_its_hash_is_kept(token, sqlite_db):
    (secret,) = token("add", "sig-1", "--role", "staff", "--section", "east").output.splitlines()
    with Ledger.open(sqlite_db) as ledger:
        stored = b"".join(each.state for each in ledger.stored()).decode()
    assert secret[3:] not in stored and sha256(secret.encode()).hexdigest() in stored
    assert holder(sqlite_db, secret).sections == {"east"}
    with pytest.raises(Unauthenticated):
        holder(sqlite_db, sha256(secret.encode()).hexdigest())


def test_a_token_expires(token, sqlite_db):
    secret = token("add", "sig-1", "--role", "staff", "--expires-in", "2h").output
    assert holder(sqlite_db, secret, lambda: wall_clock() + HOUR)
    with pytest.raises(Unauthenticated, match="expired"):
        holder(sqlite_db, secret, lambda: wall_clock() + 2 * HOUR)


def test_one_of_a_names_tokens_can_be_revoked_or_all(token, sqlite_db):
    old, new = (token("add", "sig-1", "--role", "staff").output for _ in range(2))
    token("revoke", "sig-1", "--token", str(holder(sqlite_db, old).token))
    with pytest.raises(Unauthenticated, match="revoked"):
        holder(sqlite_db, old)
    assert holder(sqlite_db, new)
    assert "Revoked 1 token" in token("revoke", "sig-1", "--reason", "Left").output
    listed = [json.loads(line) for line in token("list", "--format", "jsonl").output.splitlines()]
    assert [row["status"] for row in listed] == ["revoked", "revoked"]


def test_a_keyring_starts_again_if_its_store_is_put_back_from_a_backup(token, sqlite_db):
    kept = token("add", "sig-1", "--role", "staff").output.strip()
    with Ledger.open(sqlite_db) as ledger, closing(sqlite3.connect(":memory:")) as backup:
        with closing(sqlite3.connect(sqlite_db)) as store:
            store.backup(backup)
            lost = token("add", "sig-2", "--role", "staff").output.strip()
            keyring = Keyring(ledger).refresh()
            assert keyring.bearer(lost)
            backup.backup(store)
        token("revoke", "sig-1")
        for secret in (kept, lost):
            with pytest.raises(Unauthenticated):
                keyring.refresh().bearer(secret)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["add", "a", "--role", "staff", "--section", "eats"], "Did you mean 'east'"),
        (["add", "safeworking", "--role", "admin"], "the ledger's own"),
        (["add", " ", "--role", "admin"], "is empty"),
        (["add", "a", "--role", "auditor", "--source", "b"], "sends nothing"),
        (["add", "a", "--role", "feed", "--expires-in", "soon"], "30s, 15m"),
        (["add", "a", "--role", "feed", "--expires-in", "999999999d"], "30s, 15m"),
        (["revoke", "nobody"], "nobody called"),
    ],
)
def test_a_mistake_is_named_and_grants_nothing(token, words, said):
    done = token(*words)
    assert (done.exit_code, done.stdout) == (2, "") and said in done.stderr
    assert "No token" in token("list").output


@pytest.mark.parametrize("stored", STORED)
def test_the_stored_form_of_each_change_is_kept(stored):
    head = b'{"v":1,"position":4,"stream":"@access","seq":1,"recorded":"2026-03-02T00:00:00.000000Z","kind":'
    assert stored.endswith(event_bytes(decode(b"%b%b}" % (head, stored)).event))
