from typing import get_args

import numpy as np
import pytest

from gaitwatch.gait.camera import FrontalCurve
from gaitwatch.gait.walks.outlines.curves import CurveFit, fit_curve, speed_and_acceleration

TIME_S = np.linspace(0, 4, 120)


def walker(warp_s):
    angle, scale = 2 * np.pi * 0.9 * warp_s, 3 / (7 - warp_s)
    arms = 0.12 * np.maximum(np.sin(angle) - 0.2, 0) + 0.05 * np.maximum(-np.sin(angle) - 0.2, 0)
    noise = np.random.default_rng(0).normal(0, 0.3, (2, len(warp_s)))
    return np.array([90 * (1 + arms), 300 * (1 + 0.02 * np.cos(2 * angle))]) * scale + noise


def fits(warp_s):
    return {curve: fit_curve(curve, TIME_S, *walker(warp_s)) for curve in get_args(FrontalCurve)}


def test_the_swing_curve_finds_both_arms_and_beats_the_simpler_ones():
    width = {curve: pair[0] for curve, pair in fits(TIME_S).items()}
    assert all(width["swing"].caic < width[curve].caic for curve in ("linear", "quadratic", "scale", "fast"))
    rss = [width[curve].rss_px2 for curve in ("linear", "quadratic", "fast", "swing")]
    assert rss == sorted(rss, reverse=True)
    found = width["swing"].parameters
    assert (found["p1"], found["p2"], found["g1"]) == pytest.approx((0.12, 0.05, -0.2), abs=0.04)


def test_the_time_warp_finds_a_change_of_speed_with_few_parameters():
    true_speed = 1 + 0.1 * np.cos(np.pi * TIME_S / 2)
    found = fits(TIME_S + 0.2 / np.pi * np.sin(np.pi * TIME_S / 2))
    assert min(found, key=lambda curve: found[curve][1].caic) == "time_warp"
    assert 6 < found["time_warp"][1].freedom < 16
    speed, acceleration = speed_and_acceleration(TIME_S, *found["time_warp"])
    assert speed == pytest.approx(true_speed, abs=0.06)
    assert acceleration[30] < 0 < acceleration[90]


def test_aic_and_its_correction_match_the_textbook():
    fit = CurveFit(np.zeros(20), 20 / (2 * np.pi), {}, freedom=4)
    assert (fit.aic, fit.caic) == pytest.approx((28, 28 + 40 / 15))
    assert CurveFit(np.zeros(5), 1, {}, freedom=9).caic == np.inf
