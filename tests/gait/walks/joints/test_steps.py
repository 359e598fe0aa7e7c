import pytest

from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk
from validation.motions import evidence_of


@pytest.mark.parametrize("fps", [30, 100])
def test_heel_strikes_are_within_25_ms_of_the_simulators(fps):
    made = walk(library.find(Walker(speed_mps=1.0)), fps=fps)
    found = evidence_of(made.motion)[-1].heel_strikes_s
    for side in ("left", "right"):
        true = [strike.time_s for strike in made.heel_strikes if strike.side == side]
        assert found[side] == pytest.approx(true, abs=0.025)
