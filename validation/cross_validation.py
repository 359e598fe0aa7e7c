"""Models that are made like the shipped joints model, but without some people or some kinds of gait."""

import pickle
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest.mock import patch

from joblib import Parallel, delayed

from gaitwatch.gait.verdicts.methods import Model, save_model
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.gait.walks.movement import network as shipped
from gaitwatch.gait.walks.movement.network import MovementNetwork
from gaitwatch.nodes.contract.settings import ModelSettings
from validation.cache import code_digest, kept
from validation.retrain import joints
from validation.subjects import FOLDS, fold

SEEDS = 3
"""Each starts the network elsewhere, and shuffles the same examples in another way."""
_TRAINING_CODE = ("validation/retrain/movement/training.py", "gait/walks/movement/network.py")


@dataclass(frozen=True)
class Recipe:
    seed: int
    left_out_fold: int
    left_out_kinds: tuple[str, ...] = ()


@dataclass(frozen=True)
class Trained:
    network: MovementNetwork
    model: Model

    @contextmanager
    def in_use(self) -> Iterator[ModelSettings]:
        """In place of the shipped network, and as the model that a config names."""
        with (
            tempfile.TemporaryDirectory() as folder,
            patch.object(shipped, "shipped_network", lambda: self.network),
        ):
            save_model(file := Path(folder) / "model.json", FusedModel(None, self.model))
            yield ModelSettings(camera=file)


def _train(recipe: Recipe, examples_file: Path) -> Trained:
    from validation.retrain.movement.training import train_network

    (examples, walks), left_out = (
        pickle.loads(examples_file.read_bytes()),
        (recipe.left_out_fold, recipe.left_out_kinds),
    )
    allowed = [
        walk
        for walk in walks
        if fold(walk.subject) != recipe.left_out_fold
        and not set(walk.truth.kinds) & set(recipe.left_out_kinds)
    ]
    name = f"{examples_file.stem}_{code_digest(_TRAINING_CODE)}_{zlib.crc32(repr(recipe).encode()):08x}.npz"
    with kept(
        name, lambda draft: train_network(examples.without(*left_out), recipe.seed).save(draft)
    ) as file:
        network = MovementNetwork.load(file)
    return Trained(network, joints.fit(network, allowed))


def trained(data: Path, recipes: list[Recipe]) -> list[Trained]:
    with joints.training_data(data, seed=0) as file:
        return Parallel(-1)(delayed(_train)(recipe, file) for recipe in recipes)


@cache
def without_each_fold(data: Path) -> list[list[Trained]]:
    """By seed, and then by the fold that was left out."""
    models = trained(data, [Recipe(seed, left_out) for seed in range(SEEDS) for left_out in range(FOLDS)])
    return [models[first : first + FOLDS] for first in range(0, len(models), FOLDS)]
