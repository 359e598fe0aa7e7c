"""A stride's curves as their first few harmonics, which no frame rate or pace changes: a Fourier series."""

import numpy as np

from gaitwatch.gait.walks.joints.resampling import interpolate
from gaitwatch.gait.walks.joints.series import OUTWARD

_PHASES = 32  # samples of a stride
_HARMONICS = 4  # that a curve keeps
_RHYTHM_HARMONICS = 3  # that become features
_PHASE = np.arange(_PHASES) / _PHASES
_WAVES = np.exp(2j * np.pi * np.outer(np.arange(1, _HARMONICS + 1), _PHASE))
_KEEP = (1 + 2 * (_WAVES.T @ _WAVES.conj()).real) / _PHASES


def normalise_cycle(values: np.ndarray) -> np.ndarray:
    """At even phases, ending as it begins, and without the higher harmonics."""
    even = interpolate(np.arange(len(values)), values, _PHASE * (len(values) - 1))
    return np.tensordot(_KEEP, even - np.multiply.outer(_PHASE - 0.5, values[-1] - values[0]), 1)


def harmonic_pairs(lead: np.ndarray, curves: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each cycle's first harmonics, left and right, timed from the moment that its own foot is most ahead."""
    first = _WAVES[0].conj() @ lead
    delay = (first / abs(first)) ** np.arange(1, _RHYTHM_HARMONICS + 1)
    pairs: dict[str, np.ndarray] = {}
    for name, curve in ({"steps": lead[:, None] * OUTWARD / lead.std()} | curves).items():
        harmonics = _WAVES[:_RHYTHM_HARMONICS].conj() @ curve / delay[:, None] / _PHASES
        harmonics[::2, 0] *= -1  # the left is half a stride later
        for order, pair in enumerate(harmonics, 1):
            pairs |= {f"rhythm_of_{name}_cos{order}": pair.real, f"rhythm_of_{name}_sin{order}": pair.imag}
    return pairs
