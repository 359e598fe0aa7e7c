"""The alert rule and the verdict. A running site and `evaluate` both use this, so they agree."""

from gaitwatch.gait.evidence import GAITS, Features, Gait
from gaitwatch.gait.verdicts.methods.model import Model


class Judge:
    """Follows one walk. A setting left as None takes the model's own."""

    def __init__(
        self,
        model: Model,
        alert_threshold: float | None = None,
        limp_rate: float | None = None,
        min_slices: int | None = None,
    ) -> None:
        self.filter = model.start()
        self.alerted = False
        self.peak = 0.0
        """The highest threshold at which this walk would have alerted so far."""
        self._model, self._threshold = model, alert_threshold
        self._min_slices = model.min_slices if min_slices is None else min_slices
        self._limp_rate = limp_rate

    def update(self, features: Features) -> bool:
        """Takes one slice. True if the alert goes out now, which happens at most once."""
        self.filter.update(features)
        if self.filter.slices < self._min_slices:
            return False
        abnormal = 1 - self.probabilities()["normal"]
        self.peak = max(self.peak, abnormal)
        if self.alerted:
            return False
        threshold = self._model.threshold(self.filter) if self._threshold is None else self._threshold
        self.alerted = abnormal >= threshold
        return self.alerted

    def probabilities(self) -> dict[Gait, float]:
        return self.filter.probabilities(self._limp_rate)

    def verdict(self) -> Gait:
        """Normal if that is likelier than not and no alert went out; otherwise the likeliest other class."""
        probabilities = self.probabilities()
        if probabilities["normal"] >= 0.5 and not self.alerted:
            return "normal"
        return max(GAITS[1:], key=probabilities.__getitem__)
