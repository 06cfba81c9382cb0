"""TLS, SASL, and the ACLs that the manual gives."""

import secrets
from itertools import islice

import pytest
from kafka.admin import (
    ACL,
    ACLFilter,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourcePatternFilter,
    ResourceType,
    UserScramCredentialUpsertion,
)

from adapters.kafka import clients
from tests.support.certificates import Authority
from tests.support.kafka import read, send
from tests.support.railways import traffic
from tests.support.server import eventually


def allow(settings, user, topics, group=None):
    rights = [(ResourceType.TOPIC, topic, right) for topic, said in topics.items() for right in said.split()]
    rights += [(ResourceType.GROUP, group, "READ")] if group else []
    who, allowed = f"User:{user}", ACLPermissionType.ALLOW
    acls = [ACL(who, "*", ACLOperation[right], allowed, ResourcePattern(kind, name)) for kind, name, right in rights]
    anything = ResourcePatternFilter(ResourceType.ANY, None, ACLResourcePatternType.ANY)
    theirs = ACLFilter(who, None, ACLOperation.ANY, allowed, anything)
    with clients.admin(settings) as admin:
        admin.create_acls(acls)
        eventually(lambda: len(admin.describe_acls(theirs)[0]) == len(acls))


@pytest.fixture
def signed_in(broker, authority, settings):
    user, password = settings.prefix, secrets.token_hex(12)
    with clients.admin(settings) as admin:
        admin.alter_user_scram_credentials([UserScramCredentialUpsertion(user, "SCRAM-SHA-512", password)])
    where = {"brokers": broker.addresses["SIGNIN"], "tls_ca": authority.file}
    return {**where, "sasl": "SCRAM-SHA-512", "sasl_user": user, "password": password}


def test_a_relay_with_a_client_certificate_needs_only_its_own_topics(broker, authority, settings, ledger, run):
    mutual = {"brokers": broker.addresses["MUTUAL"], "tls_ca": authority.file}
    mutual["tls_cert"] = authority.issue(settings.prefix)
    assert "ACLs" in run("relay", "--once", exits=2, **mutual)
    own = dict.fromkeys([settings.events, settings.checkpoints], "READ WRITE DESCRIBE_CONFIGS")
    allow(settings, f"CN={settings.prefix}", own)
    assert "Published 2 entries" in run("relay", "--once", **mutual)


def test_a_consumer_that_signs_in_over_tls_needs_only_its_own_topics(settings, ledger, run, signed_in):
    send(settings, settings.inbox(), [next(traffic([1]))[1], b"bad"])
    rights = {settings.inbox(): "READ DESCRIBE_CONFIGS", settings.answers: "WRITE", settings.dead_letters: "WRITE"}
    allow(settings, signed_in["sasl_user"], rights, group=settings.inbox())
    assert "Recorded 1 message" in run("consume", "--once", **signed_in)
    assert len(read(settings, settings.dead_letters)) == 1
    assert "ACLs" in run("relay", "--once", exits=2, **signed_in)


def test_no_offset_moves_until_the_dead_letters_are_on_their_topic(settings, ledger, run, signed_in):
    send(settings, settings.inbox(), [b"bad", *(message for _, message in islice(traffic([1]), 2))], key=b"s1")
    rights = {settings.inbox(): "READ", settings.answers: "WRITE", settings.dead_letters: "DESCRIBE"}
    allow(settings, signed_in["sasl_user"], rights, group=settings.inbox())
    assert "ACLs" in run("consume", "--once", exits=2, **signed_in)
    assert "with 2 repeats and 1 dead letter" in run("consume", "--once")


def test_a_wrong_password_or_an_untrusted_broker_is_named_as_the_reason(run, signed_in, tmp_path):
    def says(reason, **wrong):
        # The client tries until its time is up, and on a busy machine one try can take long.
        tries = (run("kafka", "topics", exits=2, **{**signed_in, **wrong, "timeout": wait}) for wait in (1, 4, 30))
        return next((said for said in tries if reason in said), None)

    assert "not-the-password" not in says("the user and password", password="not-the-password")
    assert says("CERTIFICATE_VERIFY_FAILED", tls_ca=Authority(tmp_path, "stranger").file)
