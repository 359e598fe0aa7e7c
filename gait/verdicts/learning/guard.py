"""Tries tables on the reference walks, so that learning neither blinds a site nor floods it."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gaitwatch.gait.verdicts.dbn import Network
from gaitwatch.gait.verdicts.learning.readings import (
    ABNORMALITY,
    PLAIN,
    Reading,
    alert_peak,
    is_graded,
    peak_of,
    read,
)
from gaitwatch.gait.verdicts.learning.reference import reference_walks
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

Rule = tuple[float | None, float | None]
"""A site's own threshold and limp rate. None is the model's."""

KEPT_SHARE = 0.9  # of plain reference limps
_KEPT_SHARE_OF_CONFIRMED = 0.95
"""Of the site's own. The bound is fitted to these, so somewhat fewer of its other limps remain."""
_KEPT_SHARE_OF_ALL = 0.5
"""Of all reference limps that alert. Near the model's surest, a threshold leaves none of them plain."""
_BORDERLINE_WALKS = 8
_SEVERE = 1.0  # the simulator's greatest severity
MOST_NEW_ALERTS = 0.02  # as a share of healthy walkers


class Guard:
    """For one untaught network, at its own threshold and at each of the site's.

    A check says what the tables would do that they should not, or gives "" if they pass.
    """

    def __init__(self, model: NetworkModel, rules: Sequence[Rule] = ()) -> None:
        self._model = model
        self._bars = sorted({alert_peak(model.header, *rule) for rule in [(None, None), *rules]})

    @cached_property
    def _reference(self) -> list[tuple[float, Reading]]:
        readings = ((w.severity, read(self._model, w.slices)) for w in reference_walks(self._model.route))
        return [(severity, reading) for severity, reading in readings if reading]

    @cached_property
    def _limps(self) -> list[Reading]:
        return [reading for severity, reading in self._reference if severity]

    def misses(self, network: Network) -> str:
        return self._lost(network, self._limps, PLAIN, KEPT_SHARE, "plain reference limps") or self.blinds(
            network
        )

    def misses_severe(self, network: Network, confirmed: Sequence[Reading]) -> str:
        """`confirmed` are the site's own abnormal walks."""
        severe = [reading for severity, reading in self._reference if severity >= _SEVERE]
        return self._lost(network, severe, PLAIN, KEPT_SHARE, "severe reference limps") or self._lost(
            network, confirmed, 0.0, _KEPT_SHARE_OF_CONFIRMED, "abnormal walks that were confirmed here"
        )

    def fall(self, network: Network) -> float:
        """In the log odds of the limps nearest the threshold. It changes more smoothly than a count."""
        nearest = sorted(self._limps, key=lambda reading: abs(reading.peak - self._bars[0] - PLAIN / 2))
        before, after = self._peaks(network, nearest[:_BORDERLINE_WALKS])
        return float(np.median(before - after)) if len(before) else 0.0

    def blinds(self, network: Network) -> str:
        return self._lost(network, self._limps, 0.0, _KEPT_SHARE_OF_ALL, "reference limps")

    def _peaks(self, network: Network, readings: Sequence[Reading]) -> tuple[np.ndarray, np.ndarray]:
        after = [peak_of(self._model.header, network, reading.evidence) for reading in readings]
        return np.array([reading.peak for reading in readings]), np.array(after)

    def _lost(self, network: Network, walks: Sequence[Reading], margin: float, kept: float, what: str) -> str:
        before, after = self._peaks(network, [walk for walk in walks if walk.peak >= self._bars[0] + margin])
        for bar in self._bars:
            found = before >= bar + margin
            if (lost := np.sum(found & (after < bar))) > math.ceil((1 - kept) * found.sum() - 0.5):
                return f"miss {lost} of {found.sum()} {what}"
        return ""

    def floods(self, network: Network) -> str:
        before, after = self._peaks(network, [r for severity, r in self._reference if not severity])
        for bar in self._bars:
            if (new := np.sum((before < bar) & (after >= bar))) > math.ceil(MOST_NEW_ALERTS * len(before)):
                return f"alert on {new} of {len(before)} normal reference walks"
            if is_graded(self._model) and (share := self._more_healthy(network, bar)) > MOST_NEW_ALERTS:
                return f"alert on {share:.0%} more of healthy walkers"
        return ""

    def _more_healthy(self, network: Network, bar: float) -> float:
        """Made walks are too clean to show a flood early. The training's healthy walkers were not."""
        old, new = (each.tables[ABNORMALITY].probabilities for each in (self._model.network, network))
        places, above = np.arange(old.shape[1]), np.cumsum(old[0, ::-1])[::-1] - old[0] / 2

        def alerting(rows: np.ndarray) -> float:
            log_ratios = np.log(rows[1:].mean(axis=0) / np.maximum(rows[0], np.finfo(float).tiny))
            return float(np.interp(np.interp(bar, np.maximum.accumulate(log_ratios), places), places, above))

        return alerting(new) - alerting(old)
