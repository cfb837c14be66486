"""Messages between a parent and its child: a count of parts, their lengths, a pickle, and then its arrays' bytes.

A message may hold a whole upload or its readings, so neither is copied into or out of one large pickle.
"""

import pickle
import struct
from types import SimpleNamespace
from typing import IO, Any, Literal

# A child that answers in a copy of itself begins with the copy's "pid", and says "gone" once the copy has ended.
Kind = Literal["pid", "progress", "result", "error", "gone"]
IN_COPIES = "--in-copies"

Outgoing = list[bytes | memoryview]
Incoming = list[bytearray]

_NUMBER = struct.Struct("Q")


def pack(message: object) -> Outgoing:
    """What to write, in order. It shares memory with the message, which must not change until then."""
    pieces: list[bytes] = []
    buffers: list[pickle.PickleBuffer] = []
    pickle.dump(message, SimpleNamespace(write=pieces.append), protocol=5, buffer_callback=buffers.append)
    arrays = [buffer.raw() for buffer in buffers]
    sizes = [sum(map(len, pieces)), *map(len, arrays)]
    return [b"".join(map(_NUMBER.pack, [len(sizes), *sizes])), *pieces, *arrays]


def read(stream: IO[bytes]) -> Incoming | None:
    """The next message, still packed, or None once the other side has gone."""
    try:
        (count,) = _NUMBER.unpack(_read_exactly(stream, _NUMBER.size))
        sizes = _NUMBER.iter_unpack(_read_exactly(stream, count * _NUMBER.size))
        return [_read_exactly(stream, size) for (size,) in sizes]
    except EOFError:
        return None


def unpack(message: Incoming) -> Any:
    return pickle.loads(message[0], buffers=message[1:])


def _read_exactly(stream: Any, size: int) -> bytearray:
    part = bytearray(size)
    if stream.readinto(part) != size:
        raise EOFError
    return part
