import io

import numpy as np
import pytest

from steadyhead.infra.isolation import wire

GRID = np.arange(12.0).reshape(3, 4)
ARRAYS = {
    "plain": GRID,
    "by columns": np.asfortranarray(GRID),
    "with gaps": GRID[::2, 1::2],
    "empty": np.empty((0, 3)),
    "no dimension": np.array(1.5),
    "times": np.array(["2024-02-29"], "datetime64[s]"),
    "objects": np.array(["a", None], object),
}


def sent(*messages):
    return b"".join(piece for message in messages for piece in wire.pack(message))


@pytest.mark.parametrize("name", ARRAYS)
def test_an_array_arrives_whole_and_can_be_changed(name):
    stream = io.BytesIO(sent((ARRAYS[name], b"x" * 100_000, "é" * 100_000), "next"))

    array, upload, text = wire.unpack(wire.read(stream))

    np.testing.assert_array_equal(array, ARRAYS[name], strict=True)
    assert array.flags.writeable and array.flags.aligned
    assert (upload, text) == (b"x" * 100_000, "é" * 100_000)
    assert wire.unpack(wire.read(stream)) == "next"
    assert wire.read(stream) is None


def test_a_message_that_is_cut_off_anywhere_counts_as_none():
    whole = sent(GRID)

    assert [wire.read(io.BytesIO(whole[:end])) for end in range(len(whole))] == [None] * len(whole)


def test_an_upload_and_its_readings_are_not_copied():
    upload, values = bytes(1_000_000), np.ones(100_000)

    outgoing = wire.pack((upload, values))
    incoming = wire.read(io.BytesIO(b"".join(outgoing)))

    assert any(piece is upload for piece in outgoing)
    assert np.shares_memory(values, np.frombuffer(outgoing[-1]))
    assert np.shares_memory(wire.unpack(incoming)[1], np.frombuffer(incoming[-1]))
