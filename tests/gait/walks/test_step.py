import numpy as np

from gaitwatch.gait.walks.step import Step, sided, step_times_s


def test_a_step_lasts_from_the_other_foots_moment_to_its_own():
    assert step_times_s([Step(1.0, 0), Step(1.75, 1), Step(2.25, 0)]).tolist() == [0.5, 0.75]
    assert step_times_s([Step(1.0, 1), Step(1.75, 0), Step(2.25, 1)]).tolist() == [0.75, 0.5]


def test_a_pair_with_an_unknown_side_is_left_out():
    pairs = {"lift": np.array([1.0, 2.0]), "reach": np.array([1.0, np.nan])}
    assert sided(pairs) == {"left_lift": 1.0, "right_lift": 2.0}
