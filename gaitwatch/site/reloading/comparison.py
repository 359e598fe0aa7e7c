"""What differs between the running config and the file's, and how much of that can be applied at once."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.delivery import NO_SINKS, sink_makers
from gaitwatch.nodes.contract.settings import Config

LIVE_KEYS = ("sources", "alerts.threshold", "alerts.limp_rate", "alerts.trial", *NO_SINKS)
"""Any other key takes effect at the next start."""


def merged(running: Config, wanted: Config, live_keys: Collection[str]) -> Config:
    """The running config, with the live keys of the wanted one."""
    for key in live_keys:
        table, _, name = key.partition(".")
        value = getattr(wanted, table)
        if name:
            value = getattr(running, table).model_copy(update={name: getattr(value, name)})
        running = running.model_copy(update={table: value})
    return running


def differences(old: Any, new: Any, key: str = "") -> Iterator[str]:
    """The keys that differ, such as `sources.door.watch`. Never their values, which may be secret."""
    if old == new:
        return
    old_parts, new_parts = _parts(old), _parts(new)
    if old_parts is None or new_parts is None:
        whole = old_parts is not None or new_parts is not None
        yield f"{key} ({'added' if old is None else 'removed'})" if whole and None in (old, new) else key
        return
    for name in old_parts | new_parts:
        yield from differences(old_parts.get(name), new_parts.get(name), f"{key}.{name}".lstrip("."))


def check_usable(running: Config, new: Config) -> None:
    """Raises InputError for a secret, certificate or file that the new config names in vain."""
    before = {source.name: source for source in running.sources}
    for source in new.sources:
        if source.name in before and source.reads_like(before[source.name]):
            continue
        if source.password:
            source.password.reveal()
        files = [Path(source.url) if source.is_file else None, source.ca_file, source.key_file]
        for path in filter(None, [*files, *source.allowed_keys]):
            if not path.exists():
                raise InputError(f"source {source.name}: {path}: no such file or folder; check the path")
    if any(getattr(running, key) != getattr(new, key) for key in NO_SINKS):
        for make in sink_makers(new, None).values():
            make().close()


def _parts(value: Any) -> dict[str, Any] | None:
    """A table by its keys, and a list of tables by their names."""
    if isinstance(value, BaseModel):
        return dict(value)
    if isinstance(value, list) and all(hasattr(each, "name") for each in value):
        return {each.name: each for each in value}
    return None
