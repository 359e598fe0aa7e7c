"""What the real silhouette and pose stages make of a clip, kept so that an experiment takes minutes.

Everyone gets every frame, so the samples depend on no model. The cache is named after what the stages make of
one shipped clip: a change in how they behave empties it, and a change in how they are written does not.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import compress
from pathlib import Path
from unittest.mock import patch

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.pose.tracker import is_key_frame
from gaitwatch.gait.pose.weights import MISSING, find_weights
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.verdicts.methods import Judge
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.contract.messages import Sampled
from gaitwatch.nodes.contract.settings import Config, ModelSettings
from gaitwatch.nodes.fit.pairing import Pairing
from gaitwatch.nodes.pose.sampling import AdaptiveSampling
from validation.cache import kept

Samples = list[Scene | Keypoints]
"""In the order in which the fit node takes them."""

_PROBE = Path(__file__).parents[1] / "replay_data" / "left_limp.mp4"


def samples_in(clip: Path) -> Samples:
    if not find_weights():
        raise SystemExit(MISSING)
    [source] = Inputs(Config()).sources(clip)
    config, pairing = Config().posing_every_frame(), Pairing()
    with patch.object(AdaptiveSampling, "push"):
        messages = [due for m in Chain(config).messages(source, "fit") for due in pairing.add(m)]
    return [message.sample for message in messages if isinstance(message, Sampled)]


@cache
def _stages() -> str:
    found = [sample.points for sample in samples_in(_PROBE) if isinstance(sample, Keypoints)]
    return hashlib.sha256(np.concatenate(found).round(1).tobytes()).hexdigest()[:8]


def cached(name: str, compute: Callable[[], Samples]) -> Samples:
    with kept(f"pose_{_stages()}/{name}.pickle", lambda d: d.write_bytes(pickle.dumps(compute()))) as file:
        return pickle.loads(file.read_bytes())


def as_at_a_site(samples: Samples, models: ModelSettings) -> Iterator[Scene | Keypoints]:
    """Less the joints that a site with these models would not have looked for. Keypoint files lose none."""
    if not any(isinstance(sample, Scene) for sample in samples):
        yield from samples
        return
    model = models.load("camera")
    sampling, key_s, last_s = AdaptiveSampling(lambda: Judge(model)), -np.inf, -np.inf
    read: set[int] = set()  # on the last key frame
    for sample in samples:
        if isinstance(sample, Keypoints):
            is_key = is_key_frame(sample.time_s - key_s, sample.time_s - last_s)
            key_s, last_s = sample.time_s if is_key else key_s, sample.time_s
            if is_key:
                read = set(compress(sample.tracks, np.nansum(sample.points[..., 2], axis=1)))
            skipped = [] if is_key else [t for t in sample.tracks if t in read - sampling.in_doubt]
            points = sample.points.copy()
            points[np.isin(sample.tracks, [*skipped, *sampling.settled]), :, 2] *= 0
            sampling.push(sample := replace(sample, points=points, skipped=skipped))
        yield sample


def samples_of(clip: Path) -> Samples:
    name = f"{clip.parent.name}_{clip.stem}_{zlib.crc32(clip.read_bytes()):08x}"
    return cached(name, lambda: samples_in(clip))
