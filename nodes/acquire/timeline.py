"""Makes a source's timestamps start at zero and always increase."""

import logging
import math

from gaitwatch.gait.samples import DEFAULT_FPS

log = logging.getLogger(__name__)

_STOPPED_FRAMES = 15
_BURST_STEP_S = 1e-5  # between frames that share a stamp because they arrived together


def say_guessed(name: object, fps: float) -> None:
    log.warning(
        "%s has no timestamps, so %.4g frames a second is a guess, and so are cadence and speed; "
        "give --fps, or `fps` in the config",
        name,
        fps,
    )


class Timeline:
    """Keeps every sound interval, and puts the usual one where a stamp is missing, repeats or goes back."""

    def __init__(self, fps: float | None = None) -> None:
        self._period_s = 1 / (fps or DEFAULT_FPS)
        self._offset_s: float | None = None
        self._stamp_s = math.nan
        self._time_s: float | None = None
        self._unsound = 0
        self._queued = 0
        """The most frames that may still come in a burst, after a long interval."""

    @property
    def stopped(self) -> bool:
        """Whether the stamps have said nothing for so long that the times are a guess."""
        return self._unsound >= _STOPPED_FRAMES

    @property
    def time_s(self) -> float:
        return self._time_s or 0.0

    @property
    def fps(self) -> float:
        return 1 / self._period_s

    def place(self, stamp_s: float | None, max_gap_s: float = math.inf) -> float:
        """A step forward of more than `max_gap_s` is taken as a clock that was set, and closed up."""
        stamp_s = math.nan if stamp_s is None else stamp_s
        step_s, self._stamp_s = stamp_s - self._stamp_s, stamp_s
        sound = 0 < step_s <= max_gap_s
        self._unsound = 0 if sound else self._unsound + 1

        if self._time_s is None:
            time_s = 0.0
        elif self._offset_s is not None and (
            self._period_s / 4 < stamp_s + self._offset_s - self._time_s <= max_gap_s
        ):
            time_s = stamp_s + self._offset_s
        elif sound:
            time_s, self._offset_s = self._time_s + step_s, None
        elif step_s == 0 and self._queued > 0:
            time_s, self._unsound = self._time_s + _BURST_STEP_S, 0
        else:
            time_s = self._time_s + self._period_s

        periods = (time_s - self.time_s) / self._period_s
        self._queued = 2 * (round(periods) - 1) if periods > 0.5 else self._queued - 1
        if self._offset_s is None and not math.isnan(stamp_s):
            self._offset_s = time_s - stamp_s
        if sound and (self._queued <= 0 or periods > 0.5):
            self._period_s += 0.1 * (min(step_s, 2 * self._period_s) - self._period_s)
        self._time_s = time_s
        return time_s
