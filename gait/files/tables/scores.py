"""Brings the scores of any pose tool to one scale, on which a point that is plainly seen has about 0.9."""

import numpy as np

_CLEAR_QUANTILE = 0.9
"""Even in a poor track, a tenth of the points are plainly seen."""
_CLEAR_SCORE = 0.9
_USUAL_CLEAR_SCORES = (0.6, 1.5)
"""A tool whose clear points score within these is on that scale already."""
_PER_CENT = 100


def rescale(scores: np.ndarray) -> None:
    """In place. A tool that only ever writes 0 gives no scores."""
    given = scores[scores > 0]
    if not given.size:
        scores[:] = np.nan
        return
    clear = float(np.quantile(given, _CLEAR_QUANTILE, overwrite_input=True))
    if _USUAL_CLEAR_SCORES[0] <= clear / _PER_CENT <= 1:
        scores /= _PER_CENT
    elif not _USUAL_CLEAR_SCORES[0] <= clear <= _USUAL_CLEAR_SCORES[1]:
        scores *= _CLEAR_SCORE / clear
