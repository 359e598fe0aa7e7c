"""Heel strikes against the events in labs' C3D files: `python -m validation.heel_strikes DATA`."""

import sys
from pathlib import Path

import numpy as np

from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.motion import Motion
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


def figures(data: Path) -> dict[str, float]:
    files = [errors for path in sorted((data / "formats").glob("*.c3d")) if (errors := errors_s(path))]
    errors_ms = 1000 * np.concatenate(files)
    return {
        "files": len(files),
        "labelled": len(errors_ms),
        "found": int(np.isfinite(errors_ms).sum()),
        "mean_error_ms": float(np.nanmean(np.abs(errors_ms))),
        "bias_ms": float(np.nanmean(errors_ms)),
        "worst_ms": float(np.nanmax(np.abs(errors_ms))),
    }


def report(data: Path) -> None:
    print(
        "Heel strikes in {files} C3D files: {found} of {labelled} found, {mean_error_ms:.0f} ms off "
        "on average (bias {bias_ms:+.0f} ms, at most {worst_ms:.0f} ms)".format(**figures(data))
    )


if __name__ == "__main__":
    report(Path(sys.argv[1]))
