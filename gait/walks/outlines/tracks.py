"""Follows each outline in a stream of scenes."""

import numpy as np

from gaitwatch.gait.camera import CAMERA_MOVED, CameraSettings, Flag, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines.floor import floor_homography
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.outlines.steps import find_steps
from gaitwatch.gait.walks.outlines.track import OutlineTrack
from gaitwatch.gait.walks.outlines.window import fit_window
from gaitwatch.gait.walks.track import GONE_S, Tracks


class OutlineTracks(Tracks[OutlineTrack]):
    def __init__(self, settings: CameraSettings) -> None:
        super().__init__()
        self._settings = settings
        self._size = (0, 0)
        self._time_s = self._gap_s = -np.inf
        self._usual_s = np.inf
        self._floor: np.ndarray | None = None

    def push(self, scene: Scene) -> list[Evidence]:
        news = []
        if (scene.width, scene.height) != self._size or scene.time_s < self._time_s:
            news += self.flush()
            self._size = scene.width, scene.height
            self._floor = floor_homography(self._settings, *self._size)
        elif scene.time_s == self._time_s:
            return []
        stalled = self._advance_to(scene.time_s) > GONE_S
        if scene.state == CAMERA_MOVED:
            return news + self._interrupt(list(self.in_view), reasons.CAMERA_MOVED)
        news += self._interrupt(self._lost(scene.time_s), reasons.FRAMES_DROPPED if stalled else None)
        people = zip(scene.boxes.tolist(), scene.flags.tolist(), scene.outlines, strict=True)
        for (number, *box), flag, outline in people:
            if flag == Flag.UNWATCHED:
                continue
            if number not in self.in_view:
                track = OutlineTrack(number, self._walk_numbers, self._settings, self._floor)
                self.in_view[number], track.gap_s = track, self._gap_s
            news += self.in_view[number].update(scene.time_s, box, flag, outline)
        return news

    def _advance_to(self, time_s: float) -> float:
        """Gives the time since the last frame, and tells everyone in view if that was a gap."""
        interval_s, self._time_s = time_s - self._time_s, time_s
        if not 0 < interval_s < np.inf:
            self._gap_s, self._usual_s = -np.inf, np.inf
            return interval_s
        if interval_s > max(P.gap_frames * self._usual_s, P.min_gap_s):
            self._gap_s = time_s
            for track in self.in_view.values():
                track.gap_s = time_s
        self._usual_s = min(interval_s, 1.1 * self._usual_s)
        return interval_s

    def _interrupt(self, numbers: list[int], reason: str | None) -> list[Evidence]:
        for number in numbers:
            self.in_view[number].interruption = reason
        return self._end_tracks(numbers)


def warm_up() -> None:
    """Compile or load every kernel, so that the first real walk is not late."""
    time_s = np.linspace(0, 2, 30)
    find_steps(time_s, np.sin(5 * time_s))
    fit_window(time_s, 100 + np.sin(np.outer((5, 10, 5), time_s)))
