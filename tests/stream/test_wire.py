import contextlib
from dataclasses import dataclass

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitwatch.stream import wire


@dataclass
class Inner:
    pixels: np.ndarray


@dataclass
class Outer:
    name: str
    inner: Inner
    measures: dict[str, int | float]


def outer(rows):
    pixels = np.arange(4 * rows, dtype=np.uint16).reshape(rows, 4).T
    return Outer("a", Inner(pixels), {"steps": np.int64(6), "x": 0.5})


MESSAGES = [outer(3), outer(3000)]
DECODER = wire.Decoder([Outer])


def parts(**changes):
    body, *buffers = wire.encode(*MESSAGES, seq=7)
    return [msgpack.packb(msgpack.unpackb(body) | changes), *map(bytes, buffers)]


def test_messages_come_back_with_their_types_and_header():
    messages, header = DECODER.decode(parts())
    assert header == {"v": wire.VERSION, "seq": 7}
    for message, sent in zip(messages, MESSAGES, strict=True):
        assert message.measures == {"steps": 6, "x": 0.5} and type(message.measures["steps"]) is int
        np.testing.assert_array_equal(message.inner.pixels, sent.inner.pixels)
        assert message.inner.pixels.flags.writeable


@pytest.mark.parametrize(
    "bad",
    [
        [],
        [b""],
        parts()[:1],
        [parts()[0], b"x"],
        parts(v=99),
        parts(type="Inner"),
        parts(data={"name": 3}),
        parts(data=[]),
        [b"\x01"],
    ],
)
def test_anything_else_is_malformed(bad):
    with pytest.raises(wire.Malformed):
        DECODER.decode(bad)


@settings(max_examples=300)
@given(st.integers(0, len(parts()[0]) - 1), st.binary(min_size=1, max_size=3))
def test_damage_gives_a_message_or_malformed_and_nothing_else(place, noise):
    body, buffer = parts()
    with contextlib.suppress(wire.Malformed):
        messages, _ = DECODER.decode([body[:place] + noise + body[place + len(noise) :], buffer])
        assert all(isinstance(message.inner.pixels, np.ndarray) for message in messages)
