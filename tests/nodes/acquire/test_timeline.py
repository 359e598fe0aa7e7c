import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nodes.acquire.network import Backlog
from nodes.acquire.timeline import Timeline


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


def lags_s(decode_s, arrival_s=lambda stamp_s: stamp_s, frames=3000):
    """How long each decoded packet of a 30 fps stream, with a key frame a second, had waited."""
    backlog, now_s, lags = Backlog(), 0.0, []
    for index in range(frames):
        now_s = max(now_s, arrival_s(index / 30))
        if not backlog.skips(index / 30, now_s, key_frame=index % 30 == 0):
            lags.append(now_s - arrival_s(index / 30))
            now_s += decode_s
    return lags


def test_a_decoder_that_is_too_slow_does_not_build_up_lag():
    lags = lags_s(decode_s=0.06)
    assert max(lags) < 2 and len(lags) > 1200


def test_a_burst_after_connecting_and_a_drifting_clock_skip_nothing():
    assert len(lags_s(0.001, lambda stamp_s: max(stamp_s, 4.0))) == 3000
    assert len(lags_s(0.001, lambda stamp_s: 1.0005 * stamp_s, frames=200_000)) == 200_000


def test_a_lasting_delay_on_the_network_is_accepted():
    assert len(lags_s(0.001, lambda stamp_s: stamp_s + 3 * (stamp_s > 10))) > 2950
