"""How `gaitwatch reload` reaches the site: by files in the state folder, so its permissions are the guard."""

import contextlib
import json
import secrets
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError

_POLL_S = 0.05
_PATIENCE_S = 120.0
"""A reload may have to start another worker, or wait for a hung node to be replaced."""


def ask(state_dir: Path, who: str, still_running: Callable[[], bool]) -> dict[str, Any]:
    request = state_dir / f"reload-{secrets.token_hex(8)}.request"
    answer, deadline_s = request.with_suffix(".answer"), time.monotonic() + _PATIENCE_S
    try:
        _write(request, who)
        while not answer.exists():
            if not still_running() or time.monotonic() > deadline_s:
                raise InputError("the site gave no answer; see its log, and its health")
            time.sleep(_POLL_S)
        outcome = json.loads(answer.read_bytes())
    finally:
        for path in (request, answer):
            path.unlink(missing_ok=True)
    if "error" in outcome:
        raise InputError(outcome["error"])
    return outcome


def answer_all(state_dir: Path, reload: Callable[[str], dict[str, Any]]) -> None:
    for request in state_dir.glob("reload-*.request"):
        with contextlib.suppress(OSError):  # whoever asked has given up, or the disk is full
            who = request.read_text("utf-8", "replace")
            request.unlink()
            try:
                outcome = reload(who)
            except InputError as error:
                outcome = {"error": str(error)}
            _write(request.with_suffix(".answer"), json.dumps(outcome))


def _write(path: Path, text: str) -> None:
    draft = path.with_suffix(".new")
    try:
        draft.write_text(text, "utf-8")
        draft.chmod(0o644)  # the two ends may be different users, such as root and the site's own
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
