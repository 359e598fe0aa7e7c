"""One record's worth of testimony: the walks that either witness saw one person take in one direction."""

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from gaitwatch.gait.evidence import Box, Direction, Evidence
from gaitwatch.gait.walks.walk import Walk

Witness = Literal["outline", "joints"]
Statement = tuple[Witness, int]
"""A witness, and its own number for a walk."""

_STEADY_STEPS = 4


class Case(Walk):
    """Its slices are those of the witness that gave more."""

    def __init__(self, number: int, track: int) -> None:
        super().__init__(number, track)
        self.person: int | None = None
        self.open: set[Statement] = set()
        self.travel = np.zeros(3)
        self.heard_s = self.sent_s = 0.0
        self.over_s: float | None = None
        """When the person left or turned. The case closes once its witnesses have finished too."""
        self._box: Box | None = None
        self._latest: dict[Statement, Evidence] = {}
        self._slices: dict[Statement, int] = {}

    @property
    def direction(self) -> Direction:
        return self._latest[self._ranked()[0]].direction

    def turns(self, direction: Direction, travel: np.ndarray) -> bool:
        """Whether a walk like this goes back the way that the person came."""
        ways = {direction, self.direction}
        return ways == {"toward", "away"} or (ways == {"across"} and travel[0] * self.travel[0] < 0)

    def hear(self, witness: Witness, evidence: Evidence, box: Box | None, time_s: float) -> list[Evidence]:
        statement = witness, evidence.walk
        self._latest[statement], self.heard_s = evidence, time_s
        self._slices[statement] = self._slices.get(statement, 0) + len(evidence.slices)
        self.slices = self._most(self._slices)
        (self.open.discard if evidence.finished else self.open.add)(statement)
        if self._box is None or (evidence.slices and not evidence.finished):
            self._box = box
        return [replace(self.news(time_s), slices=evidence.slices)] if evidence.slices else []

    def news(self, time_s: float) -> Evidence:
        self.sent_s = time_s
        heard = [self._latest[statement] for statement in self._ranked()]
        measures = {name: value for evidence in heard[::-1] for name, value in evidence.measures.items()}
        steps = {statement: evidence.measures.get("steps", 0) for statement, evidence in self._latest.items()}
        if "steps" in measures:
            measures["steps"] = self._most(steps)
        self.start_s, self.end_s = min(e.start_s for e in heard), max(e.end_s for e in heard)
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

    def _ranked(self) -> list[Statement]:
        """Best first. The outline sees every frame, so its times are the finer, given enough steps."""

        def worth(statement: Statement) -> tuple[bool, bool, float]:
            latest = self._latest[statement]
            steps = latest.measures.get("steps", 0)
            if statement[0] == "outline":
                steps *= 2 if steps >= _STEADY_STEPS else 0.5
            return latest.reason is None, "cadence_spm" in latest.measures, steps

        return sorted(self._latest, key=worth, reverse=True)

    @staticmethod
    def _most(counts: dict[Statement, int] | dict[Statement, float]) -> int:
        """The total of the witness whose total is the greater."""
        return max(
            int(sum(count for (whose, _), count in counts.items() if whose == witness))
            for witness in get_args(Witness)
        )
