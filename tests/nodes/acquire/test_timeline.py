import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitwatch.nodes.acquire.timeline import Timeline


def placed(stamps, **limit):
    timeline = Timeline(fps=10)
    return [timeline.place(stamp, **limit) for stamp in stamps]


@pytest.mark.parametrize(
    "stamps",
    [
        [5.0, 5.1, 5.2, 5.3, 5.4],
        [None, 5.1, 5.2, 5.3, 5.4],
        [5.0, 5.1, 5.1, 5.3, 5.4],
        [5.0, 5.1, 1.0, 1.1, 1.2],
        [5.0, 5.1, 900.0, 900.1, 900.2],
        [5.0, 5.1, 900.0, 5.3, 5.4],
        [5.0] * 5,
    ],
    ids=["sound", "first missing", "repeat", "backwards", "jump", "one wild", "stuck"],
)
def test_faulty_stamps_become_an_even_clock(stamps):
    assert placed(stamps, max_gap_s=1.0) == pytest.approx([0, 0.1, 0.2, 0.3, 0.4])


def test_variable_rates_and_true_gaps_are_kept():
    stamps = [0, 0.1, 0.11, 0.12, 0.5, 60.0, 60.1]
    assert placed(stamps) == pytest.approx(stamps)


@given(st.lists(st.none() | st.integers(-9000, 9000).map(lambda ms: ms / 1000), min_size=2))
def test_time_always_increases(stamps):
    assert (np.diff(placed(stamps, max_gap_s=2.0)) > 0).all()


def test_frames_that_arrive_together_after_a_stall_do_not_stretch_time():
    stamps = [0, 0.1, 0.2, 0.6, 0.6, 0.6, 0.6, 0.7, 0.8]
    assert placed(stamps) == pytest.approx(stamps, abs=1e-3)
