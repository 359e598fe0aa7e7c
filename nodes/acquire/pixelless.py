"""A source's picture settings, for readings that have no pixels: applied if they can be, and else named."""

import logging
from collections.abc import Iterator
from typing import Any

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.samples import Bodies, Keypoints
from gaitwatch.nodes.acquire.zones import Zones
from gaitwatch.nodes.contract.readings import Reading
from gaitwatch.nodes.contract.settings import SourceSettings

log = logging.getLogger(__name__)

_ZONES = ("watch", "ignore")
_OF_SILHOUETTES = ("silhouette_method", "min_contrast", "hold_s", "ignore_screens", "ignore_reflections")


def with_settings(
    readings: Iterator[Reading], source: SourceSettings, recorded: dict[str, Any] | None = None
) -> Iterator[Reading]:
    """`recorded` are the settings that a recording was made with."""
    if recorded is not None and source.slow_motion != 1:
        log.warning("%s: a recording keeps its own times, so slow_motion is not used", source.name)
    made = CameraSettings.model_validate(recorded or {})
    new = [key for key in (*_ZONES, *_OF_SILHOUETTES) if getattr(source, key) != getattr(made, key)]
    zones = Zones(source) if any(key in new for key in _ZONES) else None
    told: set[type] = set()
    for reading in readings:
        if type(reading) not in told:
            told.add(type(reading))
            if unused := _unused(reading, source, made, new):
                log.warning("%s: %s", source.name, unused)
        yield zones.applied(reading) if zones and isinstance(reading, Scene | Keypoints) else reading


def _unused(reading: Reading, source: SourceSettings, made: CameraSettings, new: list[str]) -> str | None:
    keys, why = [key for key in _ZONES if getattr(source, key)], None
    if isinstance(reading, Bodies):
        keys, why = keys + ["rotate_deg"] * bool(source.rotate_deg), "skeletons are in no picture"
    elif isinstance(reading, Keypoints) and not reading.size:
        why = "the picture's size is not known; set picture_size"
    elif isinstance(reading, Scene):
        keys = [key for key in new if key not in _ZONES or getattr(made, key)]
        why = "its outlines were cut out with other settings, and whoever those left out is lost"
    return f"{' and '.join(keys)} cannot be applied, since {why}" if keys and why else None
