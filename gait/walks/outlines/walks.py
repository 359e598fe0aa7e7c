"""The fit stage for one camera: scenes in, evidence about each straight walk out."""

import itertools

import numpy as np

from gaitwatch.gait.camera import CAMERA_MOVED, CameraSettings, Flag, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.outlines import reasons
from gaitwatch.gait.walks.outlines.floor import floor_homography
from gaitwatch.gait.walks.outlines.person import Person
from gaitwatch.gait.walks.outlines.steps import find_steps
from gaitwatch.gait.walks.outlines.window import fit_window

GONE_S = 1.0
GAP_FRAMES, SHORTEST_GAP_S = 2.5, 0.12
"""A gap is longer than so many of the stream's usual intervals, and than this."""


class CameraWalks:
    def __init__(self, settings: CameraSettings) -> None:
        self._settings = settings
        self._people: dict[int, Person] = {}
        self._numbers = itertools.count(1)
        self._size = (0, 0)
        self._time_s = self._gap_s = -np.inf
        self._usual_s = np.inf
        self._homography: np.ndarray | None = None

    def push(self, scene: Scene) -> list[Evidence]:
        news = []
        if (scene.width, scene.height) != self._size or scene.time_s < self._time_s:
            news += self.flush()
            self._size = scene.width, scene.height
            self._homography = floor_homography(self._settings, *self._size)
        elif scene.time_s == self._time_s:
            return []
        stalled = self._advance_to(scene.time_s) > GONE_S
        if scene.state == CAMERA_MOVED:
            return news + self._dismiss(list(self._people), reasons.CAMERA_MOVED)
        gone = [track for track, person in self._people.items() if scene.time_s - person.seen_s > GONE_S]
        news += self._dismiss(gone, reasons.FRAMES_DROPPED if stalled else None)
        for index, ((track, *box), flag) in enumerate(
            zip(scene.boxes.tolist(), scene.flags.tolist(), strict=True)
        ):
            if flag == Flag.UNWATCHED:
                continue
            if track not in self._people:
                self._people[track] = Person(track, self._settings, self._homography, self._numbers)
                self._people[track].gap_s = self._gap_s
            news += self._people[track].see(scene.time_s, box, flag, scene.outlines[index])
        return news

    def flush(self) -> list[Evidence]:
        """Finish every walk, as at the end of the stream."""
        return self._dismiss(list(self._people), None)

    def _advance_to(self, time_s: float) -> float:
        """Gives the time since the last frame, and tells everyone in view if that was a gap."""
        interval_s, self._time_s = time_s - self._time_s, time_s
        if not 0 < interval_s < np.inf:
            self._gap_s, self._usual_s = -np.inf, np.inf
            return interval_s
        if interval_s > max(GAP_FRAMES * self._usual_s, SHORTEST_GAP_S):
            self._gap_s = time_s
            for person in self._people.values():
                person.gap_s = time_s
        self._usual_s = min(interval_s, 1.1 * self._usual_s)
        return interval_s

    def _dismiss(self, tracks: list[int], reason: str | None) -> list[Evidence]:
        return [evidence for track in tracks for evidence in self._people.pop(track).leave(reason)]


def warm_up() -> None:
    """Compile or load every kernel, so that the first real walk is not late."""
    time_s = np.linspace(0, 2, 30)
    find_steps(time_s, np.sin(5 * time_s))
    fit_window(time_s, 100 + np.sin(np.outer((5, 10, 5), time_s)))
