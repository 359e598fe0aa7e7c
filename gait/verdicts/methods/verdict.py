"""The alert rule and the verdict. A running site and `evaluate` both use this, so they agree."""

from gaitwatch.gait.evidence import GAITS, Features, Gait
from gaitwatch.gait.verdicts.methods.model import Model
from gaitwatch.gait.verdicts.methods.views import View, combined, view_of

LIMPS: tuple[Gait, ...] = ("left_limp", "right_limp")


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
        self.earlier_side: Gait | None = None
        """The limp that this person's walk before was given. A limp stays in its leg when they turn round."""
        self.other_views: list[View] = []
        """What other cameras have made of the same walk so far."""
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
        probabilities = combined(self.filter.probabilities(self._limp_rate), self.other_views)
        if self.earlier_side:
            likelier, other = sorted((probabilities[limp] for limp in LIMPS), reverse=True)
            probabilities |= dict.fromkeys(LIMPS, other) | {self.earlier_side: likelier}
        return probabilities

    def view(self) -> View | None:
        """This camera's own evidence, for the others. None until it is enough to alert on."""
        return view_of(self.filter) if self.filter.slices >= self._min_slices else None

    def verdict(self) -> Gait:
        """Normal if that is likelier than not and no alert went out; otherwise the likeliest other class.

        A limp whose side is in doubt is `other_abnormal`.
        """
        probabilities = self.probabilities()
        if probabilities["normal"] >= 0.5 and not self.alerted:
            return "normal"
        likeliest = max(GAITS[1:], key=probabilities.__getitem__)
        least = self._model.least_side_share * sum(probabilities[limp] for limp in LIMPS)
        named = likeliest == self.earlier_side or probabilities[likeliest] >= least
        return likeliest if named else "other_abnormal"
