"""The walks that either modality saw one person take in one direction, merged for one record."""

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from gaitwatch.gait.evidence import Box, Direction, Evidence
from gaitwatch.gait.walks.fusion.parameters import FUSION as P
from gaitwatch.gait.walks.walk import Walk

Modality = Literal["outline", "joints"]
WalkKey = tuple[Modality, int]
"""A modality, and its own number for a walk."""


class FusedWalk(Walk):
    """Its slices are those of the modality that gave more."""

    def __init__(self, number: int, track: int) -> None:
        super().__init__(number, track)
        self.person: int | None = None
        self.open: set[WalkKey] = set()
        self.travel = np.zeros(3)
        self.updated_s = self.sent_s = 0.0
        self.left_s: float | None = None
        """When the person left or turned. The walk closes once its modalities have finished too."""
        self._box: Box | None = None
        self._latest: dict[WalkKey, Evidence] = {}
        self._slices: dict[WalkKey, int] = {}

    @property
    def direction(self) -> Direction:
        return self._latest[self._ranked()[0]].direction

    def is_reversed_by(self, direction: Direction, travel: np.ndarray) -> bool:
        """Whether a walk like this goes back the way that the person came."""
        ways = {direction, self.direction}
        return ways == {"toward", "away"} or (ways == {"across"} and travel[0] * self.travel[0] < 0)

    def add(self, modality: Modality, evidence: Evidence, box: Box | None, time_s: float) -> list[Evidence]:
        key = modality, evidence.walk
        self._latest[key], self.updated_s = evidence, time_s
        self._slices[key] = self._slices.get(key, 0) + len(evidence.slices)
        self.slices = self._larger_total(self._slices)
        (self.open.discard if evidence.finished else self.open.add)(key)
        if self._box is None or (evidence.slices and not evidence.finished):
            self._box = box
        return [replace(self.news(time_s), slices=evidence.slices)] if evidence.slices else []

    def news(self, time_s: float) -> Evidence:
        self.sent_s = time_s
        ranked = [self._latest[key] for key in self._ranked()]
        measures = {name: value for evidence in ranked[::-1] for name, value in evidence.measures.items()}
        steps = {key: evidence.measures.get("steps", 0) for key, evidence in self._latest.items()}
        if "steps" in measures:
            measures["steps"] = self._larger_total(steps)
        self.start_s, self.end_s = min(e.start_s for e in ranked), max(e.end_s for e in ranked)
        return self._evidence(measures, box=self._box, person=self.person)

    def close(self, time_s: float) -> Evidence:
        best = self._latest[self._ranked()[0]]
        return replace(
            self.news(time_s),
            finished=True,
            reason=best.reason,
            signals=best.signals,
            strides_s=best.strides_s,
            heel_strikes_s=best.heel_strikes_s,
        )

    def _ranked(self) -> list[WalkKey]:
        """Best first. The outline sees every frame, so its times are the finer, given enough steps."""

        def quality(key: WalkKey) -> tuple[bool, bool, float]:
            latest = self._latest[key]
            steps = latest.measures.get("steps", 0)
            if key[0] == "outline":
                steps *= 2 if steps >= P.outline_steps else 0.5
            return latest.reason is None, "cadence_spm" in latest.measures, steps

        return sorted(self._latest, key=quality, reverse=True)

    @staticmethod
    def _larger_total(counts: dict[WalkKey, int] | dict[WalkKey, float]) -> int:
        """The total of the modality whose total is the greater."""
        return max(
            int(sum(count for (source, _), count in counts.items() if source == modality))
            for modality in get_args(Modality)
        )
