"""Ties a signature to the exact content that was signed."""

from domain.chosen import View
from domain.messages.base import Message
from domain.rules.content import as_bytes
from domain.rules.papers import Papers
from domain.scene import Scene

# The types of message that sign something.
SIGNING: View[type[Message], Papers] = View(lambda shelf: shelf.signing)


def signed_content(scene: Scene, message: Message) -> bytes | None:
    """What a message signs, from the state before it. None if it signs nothing, or there was nothing to sign.

    The signer is not part of it, so all who sign one form sign the same bytes.
    """
    papers = SIGNING.get(type(message))
    content = papers.signed_by(scene, message) if papers else None
    return None if content is None else as_bytes(content)
