"""Messages between a parent and its child: each is a length, then that many bytes of pickle."""

import pickle
from typing import IO, Literal

# A child that answers in a copy of itself begins with the copy's "pid", and says "gone" once the copy has ended.
Kind = Literal["pid", "progress", "result", "error", "gone"]
IN_COPIES = "--in-copies"
_HEADER_BYTES = 8


def pack(message: object) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(body).to_bytes(_HEADER_BYTES) + body


def read(stream: IO[bytes]) -> bytes | None:
    """The next message, still pickled, or None once the other side has gone."""
    header = stream.read(_HEADER_BYTES)
    size = int.from_bytes(header)
    body = stream.read(size)
    return body if len(header) == _HEADER_BYTES and len(body) == size else None
