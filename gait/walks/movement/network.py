"""A small temporal convolutional network that reads a window: which gait it shows, and whether it can tell.

`run.py retrain joints` trains it. Each window is read as it is and in a mirror, so left and right are equal.
"""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.walks.movement.features import SIGNS
from gaitwatch.gait.walks.movement.window import (
    ANKLE,
    HEAD,
    HIP,
    KNEE,
    PELVIS,
    SHOULDER,
    frames_seen,
    mirrored,
)

FILE = Path(__file__).parents[2] / "models" / "joints.npz"
LAYERS = ((1, 1), (2, 1), (1, 1), (1, 2), (1, 4))
"""The stride and dilation of each convolution of three frames. From the third on, each adds to its input."""
GAIT, READABLE, SIGN = slice(0, len(GAITS)), len(GAITS), slice(len(GAITS) + 1, None)
"""The outputs: logits for `GAITS`, for this being a walk whose legs are seen, and for `SIGNS`."""
OUTPUTS = len(GAITS) + 1 + len(SIGNS)
LEAST_VARIANCE = 1e-4
_MIRRORED_OUTPUTS = [0, 2, 1, *range(3, OUTPUTS)]
_FINE_BODIES = 0.02
"""Larger movements are compressed, since a stride is ten times as large from the side as head-on."""


def channels(windows: np.ndarray) -> np.ndarray:
    """From (windows, frames, 10, 3) to (windows, frames, channels).

    Each pair of joints becomes its middle and its gap, and each of those its mean and its changes. The gaps
    come again with the leading leg first, which no swap of the legs can alter.
    """
    rows = np.ascontiguousarray(np.moveaxis(windows, (2, 3), (0, 1)), np.float32)
    places, seen = rows[:, :2], frames_seen(windows)
    known = np.concatenate([rows[:PELVIS, 2] > 0, seen[None]])
    thigh, shank = places[KNEE] - places[HIP], places[ANKLE] - places[KNEE]
    bend = 3 * (thigh[:, 0] * shank[:, 1] - thigh[:, 1] * shank[:, 0])
    leads = np.tanh((places[ANKLE][0, 0] - places[ANKLE][1, 0]) / _FINE_BODIES)

    signals = [(places[HEAD], known[HEAD]), (places[PELVIS], seen)]
    for pair, values in ((SHOULDER, None), (HIP, None), (KNEE, None), (ANKLE, None), (KNEE, bend[:, None])):
        left, right = places[pair] if values is None else values
        both = known[pair].all(axis=0) & (values is None or known[ANKLE].all(axis=0))
        signals += [((left + right) / 2, both)] * (pair != HIP) + [((left - right) / 2, both)]
        signals += [((left - right) / 2 * leads, both)] * (pair in (KNEE, ANKLE))
    values = np.concatenate([signal for signal, _ in signals])
    masks = np.concatenate([np.broadcast_to(mask, signal.shape) for signal, mask in signals])
    counts = np.maximum(masks.sum(axis=2, keepdims=True, dtype=np.float32), 1)
    means = (values * masks).sum(axis=2, keepdims=True) / counts
    changes = np.arcsinh((values - means) / _FINE_BODIES) * masks
    steady = np.arcsinh(means / (5 * _FINE_BODIES)) * seen
    sureness = rows[[HEAD, HIP.start, *range(KNEE.start, PELVIS)], 2]
    nearing = np.tanh(10 * rows[PELVIS, 2:])
    return np.moveaxis(np.concatenate([changes, steady, sureness, nearing]), 0, 2)


class MovementNetwork:
    def __init__(self, weights: dict[str, np.ndarray]) -> None:
        self.weights = weights
        """Matrices that end in a row of biases: `convolution_0` and so on, `hidden` and `output`."""
        self._exact = {name: matrix.astype(np.float32) for name, matrix in weights.items()}

    def read(self, windows: np.ndarray) -> np.ndarray:
        """(windows, `OUTPUTS`)."""
        plain, image = np.split(self.logits(np.concatenate([windows, mirrored(windows)])), 2)
        return (plain + image[:, _MIRRORED_OUTPUTS]) / 2

    def logits(self, windows: np.ndarray) -> np.ndarray:
        x, seen = channels(windows), frames_seen(windows)
        for number, (stride, dilation) in enumerate(LAYERS):
            padded = np.zeros((len(x), x.shape[1] + 2 * dilation, x.shape[2]), np.float32)
            padded[:, dilation:-dilation] = x
            taps = [padded[:, tap * dilation :][:, : x.shape[1] : stride] for tap in range(3)]
            made = np.maximum(self._linear(f"convolution_{number}", np.concatenate(taps, axis=2)), 0)
            x, seen = made + x if number > 1 else made, seen[:, ::stride]
        shares = (seen / np.maximum(seen.sum(axis=1, keepdims=True), 1)).astype(np.float32)[..., None]
        mean = (x * shares).sum(axis=1)
        spread = np.sqrt(((x - mean[:, None]) ** 2 * shares).sum(axis=1) + LEAST_VARIANCE)
        return self._linear("output", np.maximum(self._linear("hidden", np.hstack([mean, spread])), 0))

    def _linear(self, name: str, x: np.ndarray) -> np.ndarray:
        return x @ self._exact[name][:-1] + self._exact[name][-1]

    @property
    def digest(self) -> str:
        return hashlib.sha256(
            b"".join(self.weights[name].tobytes() for name in sorted(self.weights))
        ).hexdigest()[:12]

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez(file, allow_pickle=False, **self.weights)

    @classmethod
    def load(cls, path: Path) -> "MovementNetwork":
        with np.load(path) as stored:
            return cls(dict(stored))


@cache
def shipped_network() -> MovementNetwork:
    return MovementNetwork.load(FILE)
