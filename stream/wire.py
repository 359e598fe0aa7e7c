"""A message on the wire: a msgpack body, then the raw buffers of its arrays. Nothing is pickled.

Messages are dataclasses. The reader names the classes it accepts, and checks every field's type.
"""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any

import msgpack
import numpy as np
from pydantic import ConfigDict, TypeAdapter

VERSION = 1
MAX_PART_BYTES = 8 * 2**20

_ARRAY = 1
_NUMERIC_KINDS = "biuf"


class Malformed(ValueError):
    """The bytes are no message that this version reads."""


def encode(message: object, **header: object) -> list[Any]:
    buffers: list[np.ndarray] = []

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            buffers.append(np.ascontiguousarray(value))
            return msgpack.ExtType(_ARRAY, msgpack.packb((len(buffers), value.dtype.str, value.shape)))
        if isinstance(value, np.generic):
            return value.item()
        if dataclasses.is_dataclass(value):
            return {name: getattr(value, name) for name in value.__dataclass_fields__}
        raise TypeError(f"cannot send a {type(value).__name__}")

    body = {"v": VERSION, **header, "type": type(message).__name__, "data": message}
    return [msgpack.packb(body, default=plain), *buffers]


class Decoder:
    def __init__(self, types: Iterable[type]) -> None:
        # A dataclass takes its pydantic config from what holds it, hence the tuple.
        config = ConfigDict(arbitrary_types_allowed=True)
        self._adapters: dict[str, TypeAdapter[Any]] = {
            kind.__name__: TypeAdapter(tuple[kind], config=config)  # type: ignore[valid-type]
            for kind in types
        }

    def decode(self, parts: Sequence[Any]) -> tuple[Any, dict[str, Any]]:
        """The message and its header."""

        def array(_code: int, description: bytes) -> np.ndarray:
            index, dtype, shape = msgpack.unpackb(description)
            values = np.frombuffer(parts[index], dtype).reshape(shape)
            if values.dtype.kind not in _NUMERIC_KINDS:
                raise ValueError(f"an array of {values.dtype}")
            # Numba would compile anew for a read-only or unaligned array.
            return values if values.flags.behaved else values.copy()

        try:
            header = msgpack.unpackb(parts[0], ext_hook=array)
            if header["v"] != VERSION:
                raise ValueError(f"version {header['v']!r}, and this release reads {VERSION}")
            return self._adapters[header.pop("type")].validate_python((header.pop("data"),))[0], header
        except (ValueError, TypeError, LookupError, SyntaxError, OverflowError) as error:
            raise Malformed(f"{type(error).__name__}: {str(error).partition(chr(10))[0][:200]}") from None
