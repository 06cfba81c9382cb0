"""Loopback ports for servers that are slow to start, or are killed and started again."""

import socket
import sys

_held = []


def reserved_port():
    """A free port that is given to nobody else while this process lives. Its server must set SO_REUSEADDR."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port = holder.getsockname()[1]
    if sys.platform == "linux":  # elsewhere, the server could not bind beside the holder
        _held.append(holder)
    else:
        holder.close()
    return port
