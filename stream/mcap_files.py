"""MCAP files that open up to the cut, whenever their writer was killed."""

import json
import logging
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from gaitwatch.stream.errors import SetupError

log = logging.getLogger(__name__)

MAGIC = b"\x89MCAP0\r\n"
FORMAT = 1
_NAME = "gaitwatch"
_ENCODING = "msgpack"
_MAX_RECORD_BYTES = 256 * 2**20


class RecordingWriter:
    """`about` is written first, and again with each channel, as tools that cut a file may drop metadata."""

    def __init__(self, path: Path, about: dict[str, str]) -> None:
        from mcap.writer import Writer

        self.path = path
        self._file = path.open("wb")
        self._writer = Writer(self._file, chunk_size=4 * 2**20)
        self._channels: dict[str, int] = {}
        self._buffered_bytes = self._largest_bytes = 0
        self._writer.start(library=_NAME)
        self._about = {"format": str(FORMAT), **about}
        self._counts: Counter[str] = Counter()
        self._writer.add_metadata(_NAME, self._about)

    @property
    def next_size_bytes(self) -> int:
        """A bound on the closed file's size after one more message, with room for its index."""
        return self._file.tell() + self._buffered_bytes + 2 * self._largest_bytes

    def write(self, channel: str, wall_s: float, payload: bytes) -> None:
        if channel not in self._channels:
            self._channels[channel] = self._writer.register_channel(channel, _ENCODING, 0, self._about)
        self._counts[channel] += 1
        time_ns, written_bytes = int(wall_s * 1e9), self._file.tell()
        self._writer.add_message(self._channels[channel], time_ns, payload, time_ns, self._counts[channel])
        self._largest_bytes = max(self._largest_bytes, len(payload))
        self._buffered_bytes = (
            self._buffered_bytes + len(payload) if self._file.tell() == written_bytes else 0
        )

    def flush(self) -> None:
        """What was written so far now survives a crash."""
        self._writer.flush()
        self._buffered_bytes = 0

    def close(self) -> None:
        with self._file:
            self._writer.finish()


def read_about(path: Path) -> dict[str, str]:
    from mcap.records import Channel, Metadata

    topics = []
    for record in _records(path):
        if isinstance(record, Channel) and record.message_encoding == _ENCODING:
            topics.append(record.topic)
            if "format" not in record.metadata:
                continue
        elif not (isinstance(record, Metadata) and record.name == _NAME):
            continue
        if record.metadata.get("format") != str(FORMAT):
            raise SetupError(f"{path}: recorded by a newer gaitwatch; upgrade to read it")
        return record.metadata
    if topics:
        log.warning("%s has lost the settings that it was recorded with; give them with --config", path)
        return {"sources": json.dumps({topic: {} for topic in topics})}
    raise SetupError(f"{path}: not a gaitwatch recording, or cut off at its start; record it again")


def read_channel(path: Path, channel: str) -> Iterator[tuple[float, bytes, bool]]:
    """Unix time and payload of each message, and whether some just before it were cut out."""
    from mcap.records import Channel, Footer, Message

    wanted, whole, count = None, False, 0
    for record in _records(path):
        if isinstance(record, Channel) and record.topic == channel:
            wanted = record.id
        elif isinstance(record, Message) and record.channel_id == wanted:
            yield record.log_time / 1e9, record.data, record.sequence not in (0, count + 1)
            count = record.sequence
        whole |= isinstance(record, Footer)
    if not whole:
        log.warning(
            "%s is truncated or damaged, or still being written; used what it holds up to there", path
        )


def _records(path: Path) -> Iterator[object]:
    from mcap.stream_reader import StreamReader

    with path.open("rb") as file:
        try:
            yield from StreamReader(file, validate_crcs=True, record_size_limit=_MAX_RECORD_BYTES).records
        except OSError:
            raise
        except Exception:  # a cut raises whatever the parser or decompressor was doing at that byte
            return
