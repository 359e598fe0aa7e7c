"""The masks and plots that `analyze` writes."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.contract.messages import Frame


class MaskWriter:
    """One PNG a frame, numbered from 0, at the input's upright size."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._count = 0

    def write(self, frame: Frame, mask: np.ndarray) -> None:
        if isinstance(frame.sample, Picture) and frame.sample.full_size:
            mask = cv2.resize(mask, frame.sample.full_size, interpolation=cv2.INTER_NEAREST_EXACT)
        self._folder.mkdir(parents=True, exist_ok=True)
        (self._folder / f"{self._count:07d}.png").write_bytes(cv2.imencode(".png", mask)[1].tobytes())
        self._count += 1


def plot_walk(evidence: Evidence, record: dict[str, Any], path: Path) -> None:
    if "time_s" not in evidence.signals:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    if evidence.route == "camera" and "right_ankle_lead" not in evidence.signals:
        from gaitwatch.gait.walks.outlines.plot import plot_walk as plot_frontal_models

        plot_frontal_models(evidence, path)
    else:
        _plot_sides(evidence.signals, f"{record['source']}: {record['gait'].replace('_', ' ')}", path)


def _plot_sides(signals: dict[str, np.ndarray], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    panels: dict[str, list[str]] = {}
    for name in signals.keys() - {"time_s"}:
        panels.setdefault(name.removeprefix("left_").removeprefix("right_"), []).append(name)
    figure = Figure(figsize=(9, 1 + 1.6 * len(panels)), layout="constrained")
    figure.suptitle(title)
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axis, (panel, names) in zip(axes, sorted(panels.items()), strict=True):
        for name in sorted(names):
            axis.plot(
                signals["time_s"], signals[name], "--" if name.startswith("right_") else "-", label=name
            )
        axis.set_title(panel.replace("_", " "), loc="left", fontsize="medium")
        axis.legend(loc="upper right", fontsize="small")
    axes[-1].set_xlabel("time (s)")
    figure.savefig(path)
