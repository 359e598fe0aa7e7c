"""What the markers on one segment say about the points that move with it. A track is (frames, 3)."""

import numpy as np

_FEWEST = 3
_SAMPLED_FRAMES = 3000
_TRUST_IN_GUESS = 0.0005
"""Against the markers' 1: it decides only what the movement leaves open, as along a hinge."""


def seen(track: np.ndarray) -> np.ndarray:
    return np.isfinite(track[..., 0])


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def usual_distance(a: np.ndarray, b: np.ndarray) -> float:
    distances = np.linalg.norm(a - b, axis=-1)
    return float(np.nanmedian(distances)) if np.isfinite(distances).any() else np.nan


class Segment:
    """The least-squares rotation and place (Kabsch) in each frame that shows three of its markers."""

    def __init__(self, tracks: list[np.ndarray]) -> None:
        markers = np.stack(tracks, axis=1)
        shape = markers[np.argmax(seen(markers).sum(axis=1))]
        weights = (seen(markers) & seen(shape))[..., None]
        counts = np.maximum(weights.sum(axis=1), 1)
        markers, shapes = np.where(weights, markers, 0.0), np.where(weights, shape, 0.0)
        centre, own_centre = markers.sum(axis=1) / counts, shapes.sum(axis=1) / counts
        u, spread, vt = np.linalg.svd(
            (markers - centre[:, None]).mT @ (weights * (shapes - own_centre[:, None]))
        )
        u[..., 2] *= np.linalg.det(u @ vt)[:, None]
        self.rotation = u @ vt
        self.origin = centre - np.matvec(self.rotation, own_centre)
        self.origin[(counts[:, 0] < _FEWEST) | (spread[:, 1] <= 0.005 * spread[:, 0])] = np.nan

    def place(self, point: np.ndarray) -> np.ndarray:
        return self.origin + self.rotation @ point

    def fix(self, track: np.ndarray) -> np.ndarray:
        """Where on the segment a track usually is."""
        local = np.matvec(self.rotation.mT, track - self.origin)
        return np.nanmedian(local, axis=0) if seen(local).any() else np.full(3, np.nan)


def filled(track: np.ndarray, neighbours: list[np.ndarray]) -> np.ndarray:
    """A track with its gaps filled from other markers of its segment."""
    if seen(track).all() or len(neighbours) < _FEWEST:
        return track
    segment = Segment(neighbours)
    return np.where(np.isfinite(track), track, segment.place(segment.fix(track)))


def pivot(upper: Segment, lower: Segment, guess: np.ndarray) -> np.ndarray:
    """The point that two segments share as they turn (Ehrig et al. 2006), drawn weakly toward a guess."""
    frames = np.flatnonzero(seen(upper.origin) & seen(lower.origin))
    frames = frames[:: len(frames) // _SAMPLED_FRAMES + 1]
    start = np.r_[upper.fix(guess), lower.fix(guess)]
    if not len(frames) or np.isnan(start).any():
        return np.full_like(guess, np.nan)
    turns = np.concatenate([upper.rotation[frames], -lower.rotation[frames]], axis=2).reshape(-1, 6)
    gaps = (lower.origin - upper.origin)[frames].ravel() - turns @ start
    normal = turns.T @ turns / len(frames) + _TRUST_IN_GUESS * np.eye(6)
    points = start + np.linalg.solve(normal, turns.T @ gaps / len(frames))
    return (upper.place(points[:3]) + lower.place(points[3:])) / 2
