import numpy as np
import pytest
from hmmlearn.hmm import GaussianHMM

from gaitwatch.gait.ranking.hmm import LONGEST_STATE, REACH, VARIANCE_DEG2, Hmm, fit


def strides(amplitude=25.0, noise=2.0, count=6):
    rng = np.random.default_rng(0)
    lengths = rng.integers(55, 75, count)
    return [amplitude * np.sin(np.linspace(0, 2 * np.pi, n)) + rng.normal(0, noise, n) for n in lengths]


class AnchoredHMM(GaussianHMM):
    def _compute_log_likelihood(self, curve):
        bins = (np.arange(len(curve))[:, None] + 0.5) / len(curve) * self.n_components
        near = np.abs(bins - (np.arange(self.n_components) + 0.5)) <= 1
        return np.where(near, super()._compute_log_likelihood(curve), -np.inf)


def in_hmmlearn(model):
    states = len(model.means)
    kind = GaussianHMM if np.isinf(model.reach) else AnchoredHMM
    other = kind(states, "diag", n_iter=1, init_params="", params="tmc", covars_prior=0.0)
    other.n_features = 1
    other.startprob_ = np.eye(states)[0]
    other.transmat_ = np.diag(model.stay) + np.diag(1 - model.stay[:-1], 1)
    other.means_, other.covars_ = model.means[:, None], model.variances[:, None]
    return other


@pytest.mark.parametrize("noise", [0.1, 2.0, 9.0], ids=["lower limit", "free", "upper limit"])
@pytest.mark.parametrize("method", REACH)
def test_baum_welch_equals_hmmlearn(noise, method):
    curves = strides(noise=noise)
    start = Hmm.from_bins(curves, method=method)
    reference = in_hmmlearn(start)
    for _ in range(6):
        reference.fit(np.concatenate(curves)[:, None], [len(curve) for curve in curves])
        reference.covars_ = np.clip(reference.covars_[:, 0], *VARIANCE_DEG2)
    ours = start.trained(curves, iterations=6)
    np.testing.assert_allclose(ours.means, reference.means_.ravel(), atol=1e-7)
    np.testing.assert_allclose(ours.variances, reference.covars_.ravel(), atol=1e-7)
    np.testing.assert_allclose(ours.stay, np.diag(reference.transmat_), atol=1e-7)


@pytest.mark.parametrize("method", REACH)
def test_likelihood_equals_hmmlearn_even_far_from_the_model(method):
    model = fit(strides(), method=method)
    curves = [strides()[0], strides()[1][::-1], strides()[2] + 500]
    expected = [in_hmmlearn(model).score(curve[:, None]) for curve in curves]
    np.testing.assert_allclose(model.log_likelihoods(curves), expected, rtol=1e-10)


def test_the_start_is_the_median_and_limited_variance_of_equal_bins():
    start = Hmm.from_bins([np.array([0.0, 0, 90, 5, 5, 5, 10, 13, 16])], states=3)
    assert start.means.tolist() == [0, 5, 13]
    assert start.variances.tolist() == [50, 1, 6]


def test_an_impossible_stride_is_left_out_of_training():
    curves = strides()
    start = Hmm.from_bins(curves)
    spoilt = start.trained([*curves, curves[0] + 200], iterations=4)
    np.testing.assert_allclose(spoilt.means, start.trained(curves, iterations=4).means)


def test_the_mean_curve_lasts_as_long_as_its_states():
    curves = [np.repeat([0.0, 20.0, 40.0, 60.0], [10, 40, 20, 12])] * 3
    durations, means = fit(curves, states=4, method="paper").mean_curve(curves)
    np.testing.assert_allclose(means, [0, 20, 40, 60], atol=0.01)
    np.testing.assert_allclose(durations, [10, LONGEST_STATE, 20, 12], atol=0.01)


@pytest.mark.parametrize("samples", [15, 16, 29, 400])
def test_an_anchored_model_can_explain_a_stride_of_any_length(samples):
    model = fit([np.arange(15) * 20.0])
    assert np.isfinite(model.log_likelihoods([np.zeros(samples)]))
