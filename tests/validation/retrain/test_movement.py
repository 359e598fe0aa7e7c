from importlib.util import find_spec

import numpy as np
import pytest

from gaitwatch.gait.joints import ANKLES, HIPS, KNEES
from gaitwatch.gait.render import place
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.walks.movement.features import SIGNS
from gaitwatch.gait.walks.movement.network import MovementNetwork, channels
from gaitwatch.gait.walks.movement.window import frames_seen
from tests.harness.keypoints import cycle
from tests.harness.servers import needs
from validation.retrain.movement import deviations, examples
from validation.retrain.movement.bodies import Body
from validation.retrain.movement.deviations import DEVIATIONS
from validation.retrain.movement.kinematics import kinematics_of
from validation.unseen_kinds import LEFT_OUT

MOTION = walk(cycle(), 5.0).motion
HEALTHY = kinematics_of(MOTION)


@pytest.fixture
def made(monkeypatch):
    def body(_data, rng):
        return Body(HEALTHY, f"person{rng.integers(9)}", "normal", "normal")

    monkeypatch.setattr(examples, "healthy_body", body)
    return lambda seed: examples.made_batch(None, "projected", 0, seed, clips=40)[0]


def test_joint_angles_give_back_the_walk_that_they_were_taken_from():
    joints = [*HIPS, *KNEES, *ANKLES]
    before, after = (
        each.joints[:, joints] - each.joints[:, HIPS].mean(axis=1, keepdims=True) * (1, 0, 1)
        for each in (place(MOTION), HEALTHY.motion())
    )
    assert np.abs(before - after).max() < 0.02


@pytest.mark.parametrize("name", DEVIATIONS)
def test_each_deviation_changes_the_walk_keeps_a_foot_near_the_floor_and_is_left_out_once(name):
    altered = HEALTHY.frames()
    deviations.apply(altered, [name], deviations.PLAIN, np.random.default_rng(0))
    moved_m = np.nanmax(np.abs(altered.joints_m() - HEALTHY.joints_m()))
    assert moved_m > 0.04 or np.abs(altered.duration_s / HEALTHY.duration_s - 1).max() > 0.2
    assert -0.05 < altered.joints_m()[:, ANKLES, 1].min(axis=1).mean() < 0.15 and altered.duration_s.min() > 0
    assert DEVIATIONS[name].sign in SIGNS and sum(name in kinds for kinds in LEFT_OUT.values()) == 1


def test_the_seed_decides_the_examples_and_a_fold_or_a_kind_can_be_left_out(made):
    first = made(0)
    assert np.array_equal(first.windows, made(0).windows) and not np.array_equal(
        first.windows, made(1).windows
    )
    assert np.isfinite(first.windows).all() and set(first.fold) == {0, 1, 2}
    rest = first.without(1, ["hurried_stance"])
    assert set(rest.fold) == {0, 2}
    assert "hurried_stance" in " ".join(first.kinds) and "hurried_stance" not in " ".join(rest.kinds)


def test_training_repeats_itself_and_the_exported_network_computes_what_was_trained(made, tmp_path):
    needs(find_spec("torch"), "the train extra")
    import torch

    from validation.retrain.movement import training

    few = made(0)
    first, again, other = (training.train_network(few, seed, steps=12) for seed in (0, 0, 1))
    first.save(tmp_path / "network.npz")
    assert MovementNetwork.load(tmp_path / "network.npz").digest == again.digest != other.digest

    inputs, seen = (torch.from_numpy(each(few.windows)).float() for each in (channels, frames_seen))
    network = training._Network(inputs.shape[2])
    network(inputs, seen)  # gives the normalisation something to fold in
    expected = network.eval()(inputs, seen).detach().numpy()
    np.testing.assert_allclose(network.exported().logits(few.windows), expected, atol=2e-3)
