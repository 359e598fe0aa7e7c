import numpy as np
import pytest
from scipy.optimize import least_squares

from benchmarks.window_fit import model, noisy_windows
from gaitwatch.gait.walks.outlines.window import HEIGHT, WIDTH, fit_window


def test_the_frequency_is_right_in_99_of_100_noisy_windows():
    windows, truth_hz = noisy_windows(seed=1)
    found_hz = np.array([fit_window(*window).stride_hz for window in windows])
    assert (abs(found_hz / truth_hz - 1) < 0.05).sum() >= 99


@pytest.mark.parametrize("gamma_s", [3.0, -8.0])
def test_every_parameter_is_recovered_from_uneven_frames_toward_and_away(gamma_s):
    t = np.append(np.sort(np.random.default_rng(0).uniform(-2.5, 0, 50)), 0)
    series = model(np.array([gamma_s, 0.83, 70, 0.05, 1.0, 250, 0.02, 2.0]), t)
    fit = fit_window(t + 1e6, series)
    found = 1 / fit.approach_rate_hz, fit.stride_hz, fit.swing(WIDTH), fit.swing(HEIGHT)
    assert found == pytest.approx((gamma_s, 0.83, 0.05, 0.02), rel=0.01)
    assert fit.predict(HEIGHT, t + 1e6) == pytest.approx(series[HEIGHT], abs=0.1)


def test_the_fit_is_as_close_as_scipys_from_the_true_values():
    t, truth = np.linspace(-2.5, 0, 75), np.array([3.0, 0.9, 70, 0.05, 1.0, 250, 0.02, 2.0])
    series = model(truth, t) + np.random.default_rng(0).normal(0, 1, (2, 75))
    fit = fit_window(t, series)
    rss = ((np.array([fit.predict(WIDTH, t), fit.predict(HEIGHT, t)]) - series) ** 2).sum()
    assert rss == pytest.approx(
        2 * least_squares(lambda p: (model(p, t) - series).ravel(), truth).cost, rel=0.01
    )


def test_someone_perfectly_still_has_no_swing():
    fit = fit_window(np.linspace(0, 2, 60), np.full((2, 60), 100.0))
    assert (fit.approach_rate_hz, fit.swing(HEIGHT)) == pytest.approx((0, 0), abs=1e-6)
