"""A left-to-right HMM of one curve, with the settings of Karg et al. (2013), section IV-B.

Baum-Welch is compiled here, and hmmlearn serves only the tests, which hold the two equal step by step.
hmmlearn does not keep the variances between limits while it learns, so it must be stopped at each iteration.
Six iterations on six strides then take it about 20 ms, against 0.2 to 0.5 ms, and a study fits thousands.

The paper's HMM may dwell in a state for as long as it likes, so it warps away the differences of timing
that the statistic is meant to find, and its many local optima add noise. The default method, `anchored`,
departs in one way: a sample may only be in a state whose equal bin is centred within one bin of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gaitwatch.gait.kernel import kernel

Method = Literal["anchored", "paper"]
STATES = 15
REACH: dict[Method, float] = {"anchored": 1.0, "paper": np.inf}
"""How many bins a state may stray from its own."""
VARIANCE_DEG2 = (1.0, 50.0)
OUTLIER_LOG_LIKELIHOOD = float(np.log(np.finfo(float).tiny))
"""The paper drops a stride from training when its probability is "lower than the computational accuracy"."""
LONGEST_STATE = 30
"""The paper's cut-off for a state's expected duration, in samples."""

_ITERATIONS = 10
_TOLERANCE_PER_SAMPLE = 1e-4
_UNSEEN = 1e-6
_RAREST_ANCHORED_STEP = 1e-3
"""An anchored stride may have to take a transition that no training stride took."""
_NEGLIGIBLE_LOG = 37.0
"""Beyond this difference of logarithms, the smaller term is lost in a double's rounding."""


@dataclass(frozen=True)
class Hmm:
    """It starts in the first state; each state stays or moves on to the next; the last one stays."""

    means: np.ndarray
    variances: np.ndarray
    stay: np.ndarray
    reach: float

    @classmethod
    def from_bins(
        cls, curves: Sequence[np.ndarray], states: int = STATES, method: Method = "anchored"
    ) -> "Hmm":
        """The paper's start: the median and variance of equal bins. No curve is shorter than `states`."""
        values = np.concatenate(curves)
        state = np.concatenate([np.arange(len(curve)) * states // len(curve) for curve in curves])
        bins = [values[state == each] for each in range(states)]
        stay = np.full(states, max(1 - states * len(curves) / len(values), 0.5))
        stay[-1] = 1.0
        variances = np.clip([each.var() for each in bins], *VARIANCE_DEG2)
        return cls(np.array([np.median(each) for each in bins]), variances, stay, REACH[method])

    def trained(self, curves: Sequence[np.ndarray], iterations: int = _ITERATIONS) -> "Hmm":
        fields = self.means.copy(), self.variances.copy(), self.stay.copy(), self.reach
        values, edges = _packed(curves)
        _baum_welch(values, edges, *fields, iterations)
        return Hmm(*fields)

    def log_likelihoods(self, curves: Sequence[np.ndarray]) -> np.ndarray:
        return _expect(*_packed(curves), self.means, self.variances, self.stay, self.reach)[0]

    def mean_curve(self, curves: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The expected duration (Eq. 8) and the mean of each state that these curves usually reach.

        Eq. 8 is infinite for the last state, which the paper cuts off; here it ends with the curves.
        """
        visits = _expect(*_packed(curves), self.means, self.variances, self.stay, self.reach)[1][:, 0]
        reached = np.flatnonzero(visits.mean(axis=0) >= 0.5)
        durations = 1 / np.maximum(1 - self.stay[reached], 1 / LONGEST_STATE)
        durations[-1] = min(visits[:, reached[-1] :].sum(axis=1).mean(), LONGEST_STATE)
        return durations, self.means[reached]


def fit(curves: Sequence[np.ndarray], states: int = STATES, method: Method = "anchored") -> Hmm:
    return Hmm.from_bins(curves, states, method).trained(curves)


def _packed(curves: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    return np.concatenate(curves), np.cumsum([0, *map(len, curves)])


@kernel()
def _baum_welch(
    values: np.ndarray,
    edges: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
    stay: np.ndarray,
    reach: float,
    iterations: int,
) -> None:
    """Updates the HMM in place. A state that nothing visits keeps what it had."""
    before = -np.inf
    for _ in range(iterations):
        likelihoods, counts = _expect(values, edges, means, variances, stay, reach)
        kept = likelihoods >= OUTLIER_LOG_LIKELIHOOD
        if not kept.any():
            kept[:] = True
        visits, sums, squares, stays, moves = counts[kept].sum(axis=0)
        for state in range(len(means)):
            if visits[state] > _UNSEEN:
                shift = sums[state] / visits[state]
                means[state] += shift
                variance = squares[state] / visits[state] - shift**2
                variances[state] = min(max(variance, VARIANCE_DEG2[0]), VARIANCE_DEG2[1])
            if stays[state] + moves[state] > _UNSEEN:
                stay[state] = stays[state] / (stays[state] + moves[state])
        if np.isfinite(reach):
            stay[:-1] = np.clip(stay[:-1], _RAREST_ANCHORED_STEP, 1 - _RAREST_ANCHORED_STEP)
        now = likelihoods[kept].sum()
        if abs(now - before) < _TOLERANCE_PER_SAMPLE * len(values):
            break
        before = now


@kernel()
def _expect(
    values: np.ndarray,
    edges: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
    stay: np.ndarray,
    reach: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Each curve's log-likelihood, and (curves, 5, states): visits, two moments about the mean, stays, moves.

    The forward pass, in logarithms, notes the chance that each state was also the previous one. Smoothing
    backward then needs only those chances, so nothing underflows and no exponential is taken twice.
    """
    curves, states = len(edges) - 1, len(means)
    log_stay, log_move, log_peak = np.log(stay), np.log(1 - stay), -0.5 * np.log(2 * np.pi * variances)
    narrowness = 0.5 / variances
    likelihoods, counts = np.empty(curves), np.zeros((curves, 5, states))
    for number in range(curves):
        curve, count = values[edges[number] : edges[number + 1]], counts[number]
        stayed = np.ones((len(curve), states))
        forward = np.full(states, -np.inf)
        forward[0] = 0.0
        for t in range(len(curve)):
            own = (t + 0.5) / len(curve) * states - 0.5
            first, last = int(np.ceil(max(own - reach, 0))), int(min(own + reach, t, states - 1))
            for s in range(last, first - 1, -1):
                if t:
                    arriving = forward[s - 1] + log_move[s - 1] if s else -np.inf
                    forward[s], stayed[t, s] = _log_sum_and_share(forward[s] + log_stay[s], arriving)
                forward[s] += log_peak[s] - narrowness[s] * (curve[t] - means[s]) ** 2
            forward[:first] = -np.inf
        posterior = np.exp(forward - forward.max())
        likelihoods[number] = forward.max() + np.log(posterior.sum())
        posterior /= posterior.sum()
        for t in range(len(curve) - 1, -1, -1):
            for s in range(states):
                chance, offset = posterior[s], curve[t] - means[s]
                if chance == 0:
                    continue
                count[0, s] += chance
                count[1, s] += chance * offset
                count[2, s] += chance * offset**2
                if t:
                    posterior[s] = chance * stayed[t, s]
                    count[3, s] += posterior[s]
                    if s:
                        count[4, s - 1] += chance - posterior[s]
                        posterior[s - 1] += chance - posterior[s]
    return likelihoods, counts


@kernel(inline="always")
def _log_sum_and_share(a: float, b: float) -> tuple[float, float]:
    """log(exp(a) + exp(b)), and the share of that sum which is a's."""
    if b == -np.inf or a - b > _NEGLIGIBLE_LOG:
        return a, 1.0
    if b - a > _NEGLIGIBLE_LOG:
        return b, 0.0
    total = 1 + np.exp(b - a)
    return a + np.log(total), 1 / total
