import numpy as np
import pytest

from gaitwatch.gait.camera import Outline
from gaitwatch.gait.walks.outlines.history import MOST_SAMPLES, OutlineHistory
from gaitwatch.gait.walks.outlines.steps import find_steps
from gaitwatch.gait.walks.step import SIDES

TIME_S = np.arange(0, 4, 1 / 30)


@pytest.mark.parametrize("offset", [0, 0.12])
def test_steps_alternate_even_if_one_foot_never_gets_ahead(offset):
    steps = find_steps(TIME_S, offset + 0.1 * np.cos(2 * np.pi * TIME_S))
    assert [step.time_s for step in steps] == pytest.approx(np.arange(0.25, 4, 0.5), abs=0.03)
    assert [SIDES[step.side] for step in steps] == ["right", "left"] * 4


def test_setting_off_and_closing_up_are_not_steps():
    lead = 0.1 * np.sin(2 * np.pi * np.clip(TIME_S - 1, 0, 2))
    assert [step.time_s for step in find_steps(TIME_S, lead)] == pytest.approx([1.5, 2, 2.5], abs=0.03)


def test_jitter_is_not_steps():
    assert find_steps(TIME_S, np.random.default_rng(0).normal(0, 0.005, len(TIME_S))) == []


def test_a_trail_keeps_only_its_latest_outlines():
    history = OutlineHistory(mirrored=False)
    for frame in range(5 * MOST_SAMPLES + 7):
        history.add(frame / 30, np.full(len(Outline), frame))
    kept = history.between(0, np.inf, toward=True)[Outline.CROWN_Y]
    assert kept.tolist() == list(range(frame + 1 - MOST_SAMPLES, frame + 1))
