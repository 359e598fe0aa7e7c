"""The model for joints in a picture: the movement network, and the DBN that its scores are evidence for."""

import pickle
from contextlib import AbstractContextManager
from itertools import compress
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.verdicts.methods import Model, movement, save_model
from gaitwatch.gait.verdicts.methods.catalogue import DEFAULT_METHOD, name_by_digest
from gaitwatch.gait.verdicts.methods.model import USUAL_LIMP_RATE, Header
from gaitwatch.gait.walks.movement.network import MovementNetwork
from validation.cache import code_digest, kept
from validation.retrain.movement.calibration import WindowedWalk, calibration_walks
from validation.retrain.movement.examples import examples

ALERT_THRESHOLD = 0.5
"""From `USUAL_LIMP_RATE`, this is where a limp becomes likelier than not: evidence of 9 to 1."""
OVERDONE_SHARE = 0.04
"""Of made healthy walks, the most abnormal are left out of the tables. Their random habits and faults pile up
as real walkers' seldom do. Chosen on the first two folds, for 0.5% of real healthy walks to alert."""
_MAKING_CODE = ("validation/retrain/movement/[!t]*.py", "gait/walks/movement/window.py")


def fit(network: MovementNetwork, made: list[WindowedWalk]) -> Model:
    walks = [walk for walk in (each.read_by(network) for each in made) if walk.slices]
    levels = np.array([movement.mean_scores(walk)[movement.SCORES.index("abnormality")] for walk in walks])
    healthy = np.array([walk.label == "normal" for walk in walks])
    walks = list(compress(walks, ~healthy | (levels <= np.quantile(levels[healthy], 1 - OVERDONE_SHARE))))
    header = Header(
        name="",
        route="camera",
        method=DEFAULT_METHOD,
        gaits=list(GAITS),
        limp_rate=USUAL_LIMP_RATE,
        alert_threshold=ALERT_THRESHOLD,
    )
    return name_by_digest(movement.fit(header, walks, network.digest))


def training_data(data: Path, seed: int) -> AbstractContextManager[Path]:
    """A file of the network's examples and the calibration walks."""

    def make(draft: Path) -> None:
        draft.write_bytes(pickle.dumps((examples(data, seed), calibration_walks(data, seed))))

    return kept(f"joints_examples_{seed}_{code_digest(_MAKING_CODE)}.pickle", make)


def write(data: Path, out: Path, seed: int) -> None:
    """The network goes beside the model, as .npz."""
    from validation.retrain.movement.training import train_network

    with training_data(data, seed) as file:
        windows, walks = pickle.loads(file.read_bytes())
    network = train_network(windows, seed)
    network.save(out.with_suffix(".npz"))
    save_model(out, fit(network, walks))
