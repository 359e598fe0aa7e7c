import pytest

from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk
from validation import heel_strikes
from validation.motions import evidence_of


@pytest.mark.parametrize("fps", [30, 100])
def test_heel_strikes_are_within_25_ms_of_the_simulators(fps):
    made = walk(library.find(Walker(speed_mps=1.0)), fps=fps)
    found = evidence_of(made.motion)[-1].heel_strikes_s
    for side in ("left", "right"):
        true = [strike.time_s for strike in made.heel_strikes if strike.side == side]
        assert found[side] == pytest.approx(true, abs=0.025)


def test_heel_strikes_are_within_25_ms_of_those_that_labs_labelled(real_data):
    if not (real_data / "formats").is_dir():
        pytest.skip("GAITWATCH_DATA has no formats/ folder")
    figures = heel_strikes.figures(real_data)
    assert figures["found"] >= 0.9 * figures["labelled"]
    assert figures["mean_error_ms"] < 25
