"""Looks at the start of a clip before it is judged, and turns it if it is plainly not upright."""

import contextlib
import logging
from dataclasses import replace
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import holds_motion
from gaitwatch.gait.pose.estimator import load_estimator
from gaitwatch.gait.pose.orientation import Turn, TurnFinder
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.readings import Decoded
from gaitwatch.nodes.contract.recording import is_recording
from gaitwatch.nodes.contract.settings import SourceSettings

log = logging.getLogger(__name__)

_LONGEST_LOOK_S = 60.0


def set_upright(source: SourceSettings, weights: Path | None) -> SourceSettings:
    """Zones and floor marks were drawn on the picture as it is, so with those it is only said."""
    if not (turn := find_turn(source, weights)):
        return source
    if not turn.sure or source.watch or source.ignore or source.floor_points:
        log.warning("%s: %s, or give --rotate", source.url, turn)
        return source
    log.warning(
        "%s is not upright; turned it %d degrees clockwise. Give --rotate 0 to leave it as it is",
        *(source.url, turn.clockwise_deg),
    )
    return source.model_copy(update={"rotate_deg": turn.clockwise_deg})


def find_turn(source: SourceSettings, weights: Path | None) -> Turn | None:
    """Whatever is wrong with the file is left for the reading that judges it to say."""
    path, reader_log = Path(source.url), logging.getLogger("gaitwatch.nodes.acquire")
    if source.rotate_deg is not None or not source.is_file:
        return None
    with contextlib.ExitStack() as stack, contextlib.suppress(InputError, OSError):
        stack.callback(reader_log.setLevel, reader_log.level)
        reader_log.setLevel(logging.ERROR)
        if is_recording(path) or holds_motion(path):
            return None
        finder = TurnFinder(load_estimator(weights) if weights else None)
        for reading in read_source(source.model_copy(update={"fps": None})):
            if isinstance(reading, Decoded) and finder.wants(reading.time_s):
                finder.see(replace(reading, detail=reading.enlarge()) if weights else reading)
                if finder.done or reading.time_s > _LONGEST_LOOK_S:
                    break
        return finder.turn
    return None
