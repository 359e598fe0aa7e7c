"""Messages on the wire: a msgpack body, then the raw buffers of their large arrays. Nothing is pickled.

Messages are dataclasses, and a body holds one, or a list of one class. The reader names the classes it
accepts, and checks every field's type.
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
"""The msgpack extension that holds [bytes, or the number of their part; dtype; shape]."""
_LARGE_BYTES = 4096
_NUMERIC_KINDS = "biuf"


class Malformed(ValueError):
    """The bytes are no message that this version reads."""


def encode(*messages: object, **header: object) -> list[Any]:
    """Raises TypeError, ValueError or OverflowError for what msgpack cannot hold."""
    buffers: list[np.ndarray] = []
    pack = msgpack.Packer(buf_size=2 * _LARGE_BYTES).pack

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if large := value.nbytes > _LARGE_BYTES:
                buffers.append(np.ascontiguousarray(value))
            where = len(buffers) if large else value.tobytes()
            return msgpack.ExtType(_ARRAY, pack((where, value.dtype.str, value.shape)))
        if isinstance(value, np.generic):
            return value.item()
        if dataclasses.is_dataclass(value):
            return {name: getattr(value, name) for name in value.__dataclass_fields__}
        raise TypeError(f"cannot send a {type(value).__name__}")

    data = messages if len(messages) > 1 else messages[0]
    body = {"v": VERSION, **header, "type": type(messages[0]).__name__, "data": data}
    return [msgpack.packb(body, default=plain), *buffers]


class Decoder:
    def __init__(self, types: Iterable[type]) -> None:
        config = ConfigDict(arbitrary_types_allowed=True)
        self._adapters: dict[str, TypeAdapter[list[Any]]] = {
            kind.__name__: TypeAdapter(list[kind], config=config)  # type: ignore[valid-type]
            for kind in types
        }

    def decode(self, parts: Sequence[Any]) -> tuple[list[Any], dict[str, Any]]:
        """At least one message, and the header."""

        def array(_code: int, description: bytes) -> np.ndarray:
            where, dtype, shape = msgpack.unpackb(description)
            values = np.frombuffer(where if type(where) is bytes else parts[where], dtype).reshape(shape)
            if values.dtype.kind not in _NUMERIC_KINDS:
                raise ValueError(f"an array of {values.dtype}")
            # Numba would compile anew for a read-only or unaligned array.
            return values if values.flags.behaved else values.copy()

        try:
            header = msgpack.unpackb(parts[0], ext_hook=array)
            if header["v"] != VERSION:
                raise ValueError(f"version {header['v']!r}, and this release reads {VERSION}")
            adapter, data = self._adapters[header.pop("type")], header.pop("data")
            return adapter.validate_python(data if data and type(data) is list else [data]), header
        except (ValueError, TypeError, LookupError, SyntaxError, OverflowError) as error:
            raise Malformed(f"{type(error).__name__}: {str(error).partition(chr(10))[0][:200]}") from None
