"""Applies the config file to the running site when asked, and warns while the two differ."""

import contextlib
import logging
import threading
import time
from collections.abc import Collection, Iterator
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.editing import SourceChanges, edited_sources, read_config, save_config
from gaitwatch.nodes.contract.settings.file import load_site
from gaitwatch.site.audit import audit_config
from gaitwatch.site.processes import Pipeline
from gaitwatch.site.reloading import requests
from gaitwatch.site.reloading.comparison import LIVE_KEYS, check_usable, differences, merged
from gaitwatch.stream.errors import SetupError

log = logging.getLogger(__name__)

_POLL_S = 0.2
_COMPARE_EVERY_S = 1.0
_MOST_NAMED = 8


class Reloader:
    """Any thread may call it. `config` is what runs now, and is replaced whole."""

    def __init__(
        self, path: Path, config: Config, pipeline: Pipeline, live_keys: Collection[str] = LIVE_KEYS
    ) -> None:
        self.config = config
        self._path, self._pipeline, self._live_keys = path, pipeline, live_keys
        self._lock = threading.RLock()
        self._compared: bytes | None = None
        self._warnings: list[str] = []
        self._refusal = ""
        """Why the file, as it is now, was not applied."""
        if pipeline.monitor:
            pipeline.monitor.warnings.append(lambda: self._warnings)

    def reload(self, who: str) -> dict[str, Any]:
        """Gives the `file`, the keys that were `applied`, and those that `need_restart`."""
        with self._lock:
            self._compare()
            try:
                wanted = load_site(self._path)
                new = merged(self.config, wanted, self._live_keys)
                check_usable(self.config, new)
            except (InputError, SetupError, OSError) as error:
                self._refusal = str(error)
                self._warnings = self._describe_file()
                log.error("not reloaded: %s", error)
                raise InputError(f"{error}. Nothing was changed.") from None
            applied, waiting = list(differences(self.config, new)), list(differences(new, wanted))
            if applied:
                self._audit(new, who)
                self._pipeline.configure(new)
            self.config, self._refusal = new, ""
            self._warnings = self._describe_file()
        log.info("reloaded %s: %s", self._path, _listed(applied) or "nothing to apply")
        if waiting:
            log.warning("only a restart will apply %s", _listed(waiting))
        return {"file": str(self._path.absolute()), "applied": applied, "need_restart": waiting}

    def edit(self, changes: SourceChanges, who: str) -> dict[str, Any]:
        """Writes the changes into the file, which stays the one truth, and reloads it."""
        with self._lock:
            if "sources" not in self._live_keys:
                raise InputError("under --ray, sources change only with a restart")
            if any(differences(self.config, merged(self.config, load_site(self._path), self._live_keys))):
                raise InputError(
                    f"{self._path} has other changes, which are not applied yet; reload it, or undo them"
                )
            before = read_config(self._path)
            save_config(self._path, edited_sources(self._path, before, changes))
            try:
                return self.reload(who)
            except InputError:
                save_config(self._path, before)
                raise

    @contextlib.contextmanager
    def serving(self, signals: SimpleQueue[int]) -> Iterator[None]:
        """Answers the signal and the command on a thread of its own, so that supervision never waits."""
        stopping = threading.Event()
        threading.Thread(target=self._serve, args=(signals, stopping), daemon=True).start()
        try:
            yield
        finally:
            stopping.set()

    def _serve(self, signals: SimpleQueue[int], stopping: threading.Event) -> None:
        compare_s = 0.0
        while not stopping.wait(_POLL_S):
            try:
                if [signals.get() for _ in range(signals.qsize())]:
                    self.reload("(SIGHUP)")
                if self._pipeline.monitor:  # only this supervisor owns the state folder
                    requests.answer_all(self.config.state_dir, self.reload)
                if time.monotonic() >= compare_s:
                    compare_s = time.monotonic() + _COMPARE_EVERY_S
                    self._compare()
            except InputError:
                pass  # it is in the log, and in health
            except Exception:  # whatever it was, the next reload must be heard
                log.exception("reloading failed")

    def _compare(self) -> None:
        with self._lock:
            try:
                content = self._path.read_bytes() if self._path.is_file() else b""  # a pipe would block
            except OSError:
                content = b""
            if content != self._compared:
                self._compared, self._refusal = content, ""
                self._warnings = self._describe_file()

    def _describe_file(self) -> list[str]:
        differs = "the config file differs from what runs"
        if not self._path.is_file():
            return [f"{differs}: {self._path} is gone, or is no plain file"]
        try:
            wanted = load_site(self._path)
        except (InputError, OSError) as error:
            return [f"{differs}, and cannot be used: {error}"]
        if self._refusal:
            return [f"{differs}, and cannot be used: {self._refusal}"]
        new = merged(self.config, wanted, self._live_keys)
        remedies = {
            "`gaitwatch reload`": differences(self.config, new),
            "a restart": differences(new, wanted),
        }
        return [
            f"{differs}: {remedy} would apply {named}"
            for remedy, keys in remedies.items()
            if (named := _listed(list(keys)))
        ]

    def _audit(self, config: Config, who: str) -> None:
        """What cannot be recorded now is found at the next reload or start."""
        if self._pipeline.monitor:
            with contextlib.suppress(InputError, *FAULTS), Journal(config.journal_path, False) as journal:
                audit_config(journal, config, who)


def _listed(keys: list[str]) -> str:
    more = len(keys) - _MOST_NAMED
    return ", ".join(keys[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
