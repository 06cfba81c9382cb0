"""Where the brokers are, how to sign in to them, and what the topics are called."""

import re
import ssl
from dataclasses import dataclass, field
from typing import Any

from domain.errors import BadInput, quoted

_ADDRESS = re.compile(r"(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):(\d{1,5})", re.ASCII).fullmatch
_NAME = re.compile(r"[A-Za-z0-9][\w.-]{0,99}", re.ASCII).fullmatch


def _topic_word(name: str, option: str) -> str:
    if not _NAME(name):
        raise BadInput(f"{option}: {quoted(name)} cannot name a topic. Use up to 100 letters, digits, '.', '-' or '_'.")
    return name


@dataclass(frozen=True)
class Settings:
    brokers: str
    prefix: str = "safeworking"
    tls: bool = False
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None
    sasl: str | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    timeout_s: float = 15

    def __post_init__(self) -> None:
        for address in self.addresses:
            if not (match := _ADDRESS(address)) or not 0 < int(match[1]) < 65536:
                raise BadInput(f"--brokers: {quoted(address)} is not an address. Write HOST:PORT, with commas between.")
        _topic_word(self.prefix, "--prefix")
        if self.key_file and not self.cert_file:
            raise BadInput("--tls-key needs its certificate. Give --tls-cert too.")
        if self.sasl and not (self.user and self.password):
            raise BadInput("--sasl needs --sasl-user, and a password in SAFEWORKING_KAFKA_PASSWORD.")
        if (self.user or self.password) and not self.sasl:
            raise BadInput("a Kafka user or password is set, but no mechanism. Give --sasl too.")
        self.connection()

    @property
    def addresses(self) -> list[str]:
        return [address.strip() for address in self.brokers.split(",")]

    @property
    def events(self) -> str:
        return f"{self.prefix}.events"

    @property
    def checkpoints(self) -> str:
        return f"{self.prefix}.checkpoints"

    @property
    def answers(self) -> str:
        return f"{self.prefix}.answers"

    @property
    def dead_letters(self) -> str:
        return f"{self.prefix}.dead-letters"

    def inbox(self, name: str | None = None) -> str:
        return f"{self.prefix}.inbox.{_topic_word(name, '--inbox')}" if name else f"{self.prefix}.inbox"

    def connection(self) -> dict[str, Any]:
        """What every kind of client is given."""
        tls = self.tls or bool(self.ca_file or self.cert_file)
        protocols = ("SASL_PLAINTEXT", "SASL_SSL") if self.sasl else ("PLAINTEXT", "SSL")
        return {
            "bootstrap_servers": self.addresses,
            "client_id": "safeworking",
            "bootstrap_timeout_ms": int(self.timeout_s * 1000),
            "request_timeout_ms": int(self.timeout_s * 1000),
            "reconnect_backoff_max_ms": 1000,
            "security_protocol": protocols[tls],
            "ssl_context": self._tls_context() if tls else None,
            "sasl_mechanism": self.sasl,
            "sasl_plain_username": self.user,
            "sasl_plain_password": self.password,
        }

    def _tls_context(self) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise BadInput(f"--tls-ca: {self.ca_file} is not a file of PEM certificates ({error}).") from None
        if self.cert_file:
            try:
                context.load_cert_chain(self.cert_file, self.key_file, password="")  # never prompt
            except OSError as error:
                text = f"--tls-cert: {self.cert_file} and its key must be a PEM pair, with no passphrase ({error})."
                raise BadInput(text) from None
        return context
