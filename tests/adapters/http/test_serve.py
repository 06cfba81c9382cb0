import ipaddress
import json
import socket
import ssl
from datetime import UTC, datetime, timedelta

from click.testing import CliRunner
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from adapters import logs
from adapters.cli import cli
from adapters.evidence.checkpoints import latest_checkpoint
from tests.support.server import Server, add_token, bearer, feed
from tests.support.two_sections import report


def certificate(path):
    key, name, now = Ed25519PrivateKey.generate(), x509.Name.from_rfc4514_string("CN=test"), datetime.now(UTC)
    made = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    made = made.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False)
    pem, private = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    path.write_bytes(
        made.sign(key, None).public_bytes(pem) + key.private_bytes(pem, private, serialization.NoEncryption())
    )
    return str(path)


def test_it_serves_tls_stops_cleanly_with_a_feed_open_and_keeps_sessions_across_a_restart(ledger, sqlite_db, tmp_path):
    token, pem = add_token(sqlite_db), certificate(tmp_path / "tls.pem")
    trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trust.load_verify_locations(pem)
    with Server(sqlite_db, env={"SAFEWORKING_TLS_CERT": pem}) as server, server.client(verify=trust) as browser:
        assert server.url.startswith("https://127.0.0.1:")
        assert "Secure" in browser.post("/v1/session", headers=bearer(token)).headers["set-cookie"]
        browser.get(f"/v1/{token}", params={"token": token})
        with feed(browser) as events:
            browser.post("/v1/messages", json=report("heartbeat"), headers=bearer(token))
            assert next(events).event == "message"
            server.process.terminate()
            assert list(events) == []
        browser.close()
        assert server.process.wait(60) == 0 and latest_checkpoint(ledger).size == ledger.size()
        with server.start().client(verify=trust, cookies=browser.cookies) as again:
            assert again.get("/v1/session").json()["name"] == "admin-1"
        lines = [json.loads(line) for line in server.log().splitlines()]
        assert {"serving", "request", "stopped"} == {line["event"] for line in lines}
        assert not any(secret in server.log() for secret in (token[3:], *browser.cookies.values()))


def test_a_port_in_use_or_a_bad_certificate_is_said_plainly(ledger, sqlite_db, monkeypatch):
    monkeypatch.setattr(logs, "configure", lambda *_, **__: None)  # it would take over this process's logging
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = ["serve", "--db", sqlite_db, "--port", str(taken.getsockname()[1])]
        busy, bad = CliRunner().invoke(cli, words), CliRunner().invoke(cli, [*words, "--tls-cert", __file__])
    assert (busy.exit_code, bad.exit_code) == (2, 2)
    assert "cannot listen" in busy.stderr and "PEM" in bad.stderr
