"""Pauses and resumes sources. The monitor of a running site sees the file change, and tells the nodes."""

from collections.abc import Collection

from filelock import FileLock, Timeout

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.pauses import FILE, Pauses, read_pauses, write_pauses
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.audit import audit_action

LONGEST_REASON = 200
_LOCK_PATIENCE_S = 5.0


def set_pause(config: Config, names: Collection[str], reason: str | None, who: str | None) -> Pauses:
    """Without `names`, the whole site. With no `reason`, not even an empty one, it resumes."""
    known = [source.name for source in config.sources]
    if unknown := [name for name in names if name not in known]:
        advice = "name a config with --config" if "." in unknown[0] else f"choose from {', '.join(known)}"
        raise InputError(f"there is no source called {unknown[0]}; {advice}")
    if reason and (len(reason) > LONGEST_REASON or not reason.isprintable()):
        raise InputError(f"give the reason as one line of at most {LONGEST_REASON} characters")
    folder = config.state_dir
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(folder / f"{FILE}.lock", _LOCK_PATIENCE_S, mode=0o666):
            pauses = _changed(read_pauses(folder), names, reason, known) if names else Pauses(reason)
            write_pauses(folder, pauses)
    except (OSError, Timeout) as error:
        raise InputError(f"{folder / FILE}: cannot be written ({error.strerror or 'locked'})") from None
    detail = (", ".join(names) or "the site") + (f": {reason}" if reason else "")
    audit_action(config, who, "resumed" if reason is None else "paused", detail)
    return pauses


def _changed(before: Pauses, names: Collection[str], reason: str | None, known: list[str]) -> Pauses:
    if reason is not None:
        return Pauses(before.site, before.sources | dict.fromkeys(names, reason))
    # Resuming one source of a paused site leaves each of the others paused.
    others = {name: before.of(name) for name in [*known, *before.sources] if name not in names}
    return Pauses(None, {name: why for name, why in others.items() if why is not None})
