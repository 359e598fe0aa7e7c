"""Says when a source has settings that cannot act on what it delivers."""

import logging
from collections.abc import Iterator
from typing import Any

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.samples import Bodies
from gaitwatch.nodes.contract.readings import Reading
from gaitwatch.nodes.contract.settings import SourceSettings

log = logging.getLogger(__name__)

_OF_A_PICTURE = ("watch", "ignore", "rotate_deg")
_OF_SILHOUETTES = ("watch", "ignore", "silhouette_method", "min_contrast", "hold_s")


def warning_of_unused(
    readings: Iterator[Reading], source: SourceSettings, recorded: dict[str, Any] | None = None
) -> Iterator[Reading]:
    """`recorded` are the settings that a recording was made with."""
    if recorded is not None and source.slow_motion != 1:
        log.warning("%s: a recording keeps its own times, so slow_motion is not used", source.name)
    for reading in readings:
        if isinstance(reading, Bodies):
            _warn(
                source, [key for key in _OF_A_PICTURE if getattr(source, key)], "skeletons are in no picture"
            )
        elif isinstance(reading, Scene):
            made = CameraSettings.model_validate(recorded or {})
            changed = [key for key in _OF_SILHOUETTES if getattr(source, key) != getattr(made, key)]
            _warn(source, changed, "its outlines were cut out when it was recorded, with other settings")
        yield reading
        if isinstance(reading, Bodies | Scene):
            break
    yield from readings


def _warn(source: SourceSettings, keys: list[str], why: str) -> None:
    if keys:
        log.warning("%s: %s cannot be applied, since %s", source.name, " and ".join(keys), why)
