"""Which parameters of a frontal curve tell people apart: Okusa and Kamakura 2012 and 2013, Eq. 16.

That adds differences in unlike units, so here each parameter is first divided by its mean size.
"""

import numpy as np


def stability_index(first: list[dict[str, float]], second: list[dict[str, float]]) -> dict[str, float]:
    """Eq. 16's D for each parameter, from two walks by each person. The lowest differ most between people."""
    names = list(first[0])
    a, b = (np.array([[fit[name] for name in names] for fit in fits]) for fits in (first, second))
    between_people = np.abs(a[:, None] - b[None])[~np.eye(len(a), dtype=bool)].sum(axis=0)
    c = between_people / np.maximum(np.abs([a, b]).mean(axis=(0, 1)), 1e-12)
    return dict(zip(names, (1 - c / c.sum()).tolist(), strict=True))
