"""Heel strikes against the events in labs' C3D files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.motion import Motion
from validation.figures import Figure, amount, count, mean_error
from validation.lab_events import read_events
from validation.motions import evidence_of

_SAME_STRIKE_S = 0.25


def errors_s(path: Path) -> list[float]:
    """Ours less the lab's, for each labelled strike. NaN for one that is in no judged stride."""
    motion = read_motion(path)
    assert isinstance(motion, Motion)
    walks = [news.heel_strikes_s for news in evidence_of(motion)]
    errors = []
    for event in read_events(path):
        if event.kind == "heel_strike":
            gaps = [time_s - event.time_s for walk in walks for time_s in walk.get(event.side, [])]
            errors.append(min((gap for gap in gaps if abs(gap) < _SAME_STRIKE_S), key=abs, default=np.nan))
    return errors


def measure(data: Path) -> Iterator[Figure]:
    labelled = [(path.name, error) for path in sorted(data.glob("formats/*.c3d")) for error in errors_s(path)]
    people = np.array([name.split("_")[0] for name, _ in labelled])
    errors_ms = 1000 * np.array([error for _, error in labelled])
    found = np.isfinite(errors_ms)
    yield count("Heel strikes", "Found", found, "higher", people)
    yield mean_error("Heel strikes", "Mean error, ms", errors_ms[found], 0, people[found])
    yield amount("Heel strikes", "Largest error, ms", np.abs(errors_ms[found]).max(), "lower")
