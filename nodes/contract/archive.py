"""Recording while a site runs: a folder a source, rotated, under a disk cap."""

import contextlib
import logging
import os
import queue
import shutil
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

from gaitwatch.nodes.contract.messages import Sampled
from gaitwatch.nodes.contract.recording import FLUSH_S, SUFFIX, SampleWriter
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.ages import FileAges
from gaitwatch.stream.node import Report

log = logging.getLogger(__name__)

_QUEUED = 256
_FILES_UNDER_CAP = 10  # a source; the oldest file goes whole, so this is how finely the cap cuts
_KEEP_FREE_BYTES = 256 * 2**20  # for the journal, which matters more


class Recorder:
    """Writes on its own thread: a slow or full disk costs recorded frames (counted), never verdicts."""

    def __init__(self, config: Config) -> None:
        assert config.recording
        self._folder = config.recording.dir or config.state_dir / "recordings"
        self._ages = FileAges(self._folder / ".ages.json")
        self._sources = {source.name: source for source in config.sources}
        self._rotate_s = 60 * config.recording.rotate_minutes
        self._keep_s = 86400 * config.journal.retention_days
        self._cap_bytes = config.recording.max_gb * 1e9
        self._file_bytes = self._cap_bytes / (_FILES_UNDER_CAP * max(1, len(self._sources)))
        self._changed: set[str] = set()
        self._open: dict[str, tuple[SampleWriter, float]] = {}
        self._queue: queue.Queue[Sampled | None] = queue.Queue(_QUEUED)
        self._missed = 0
        self._problem: str | None = None
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def configure(self, config: Config) -> None:
        """A file states its source's settings, so a source that has changed gets a new one."""
        changed = {each.name: each for each in config.sources if each != self._sources.get(each.name)}
        self._sources |= changed
        self._changed |= changed.keys()
        self._file_bytes = self._cap_bytes / (_FILES_UNDER_CAP * max(1, len(config.sources)))

    def add(self, message: Sampled) -> None:
        try:
            self._queue.put(message, block=not message.origin.live, timeout=FLUSH_S)
        except queue.Full:
            self._missed += 1

    def add_to(self, report: Report) -> None:
        report.counts["unrecorded"] = self._missed
        report.problems += [self._problem] if self._problem else []

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join()

    def _work(self) -> None:
        upkeep_s = 0.0
        while True:
            if time.monotonic() >= upkeep_s:
                upkeep_s = time.monotonic() + FLUSH_S
                self._upkeep()
            try:
                message = self._queue.get(timeout=FLUSH_S)
            except queue.Empty:
                continue
            if message is None:
                self._close_files()
                self._ages.save()
                return
            if self._problem:
                self._missed += 1
            else:
                self._write(message)

    def _write(self, message: Sampled) -> None:
        try:
            writer = self._writer(message.source)
            writer.write(message.source, message.origin.session, message.wall_s, message.sample)
        except OSError as error:
            self._missed += 1
            self._pause(error.strerror)

    def _writer(self, source: str) -> SampleWriter:
        if source in self._open:
            writer, opened_s = self._open[source]
            young = time.monotonic() - opened_s < self._rotate_s and source not in self._changed
            fits = writer.file.next_size_bytes <= self._file_bytes
            if young and fits and writer.file.path.exists():  # erasing a walk deletes the files that show it
                return writer
            self._open.pop(source)[0].file.close()
            self._prune()
        self._changed.discard(source)
        path = self._folder / source / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}{SUFFIX}"
        path.parent.mkdir(parents=True, exist_ok=True)
        self._open[source] = SampleWriter(path, {source: self._sources[source]}), time.monotonic()
        return self._open[source][0]

    def _upkeep(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            for writer, _ in self._open.values():
                writer.file.flush()
            if not self._open:
                self._prune()
            if shutil.disk_usage(self._folder).free < _KEEP_FREE_BYTES:
                self._pause("the disk is nearly full")
            else:
                self._problem = None
        except OSError as error:
            self._pause(error.strerror)

    def _prune(self) -> None:
        """Leaves room for each source's open file to grow."""
        files: dict[Path, os.stat_result] = {}
        for path in self._folder.glob(f"*/????????T??????.??????Z{SUFFIX}"):
            with contextlib.suppress(FileNotFoundError):  # another node may be pruning too
                files[path] = path.stat()
        ages_s = self._ages.update({path: status.st_mtime for path, status in files.items()})
        excess_bytes = sum(each.st_size for each in files.values()) - self._cap_bytes * (
            1 - 1 / _FILES_UNDER_CAP
        )
        for path in sorted(files, key=lambda path: (-ages_s[path], files[path].st_mtime, path)):
            if excess_bytes > 0 or ages_s[path] > self._keep_s:
                path.unlink(missing_ok=True)
                excess_bytes -= files[path].st_size

    def _pause(self, why: str | None) -> None:
        problem = f"recording to {self._folder} is paused: {why}"
        if problem != self._problem:
            log.warning(problem)
        self._problem = problem
        self._close_files()

    def _close_files(self) -> None:
        while self._open:
            with contextlib.suppress(OSError):
                self._open.popitem()[1][0].file.close()
