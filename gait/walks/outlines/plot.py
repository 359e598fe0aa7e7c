"""One picture of a filmed walk: its signals, every frontal curve fitted to them, and how well each fits."""

from pathlib import Path
from typing import get_args

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitwatch.gait.camera import FrontalCurve
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.outlines.curves import CurveFit, fit_curve, speed_and_acceleration

EQUATIONS = {"scale": "5, 7", "swing": "10, 12", "time_warp": "14, 15", "fast": "17, 18"}
Fits = dict[str, tuple[CurveFit, CurveFit]]


def plot_walk(evidence: Evidence, path: Path | str) -> None:
    """Draw a walk's last evidence. One that could not be judged has no signals, and gets only its reason."""
    figure = Figure(figsize=(13, 10), layout="constrained")
    title = f"Track {evidence.track}, {evidence.direction}, {evidence.start_s:.1f} to {evidence.end_s:.1f} s"
    if evidence.signals:
        _draw(figure, evidence)
        figure.suptitle(f"{title}, {evidence.measures['cadence_spm']:.0f} steps/min")
    else:
        figure.set_size_inches(8, 1)
        figure.suptitle(f"{title}: {evidence.reason}")
    figure.savefig(path, dpi=100)


def _draw(figure: Figure, evidence: Evidence) -> None:
    signals = evidence.signals
    time_s, stride_hz = signals["time_s"], evidence.measures["cadence_spm"] / 120
    fits: Fits = {
        curve: fit_curve(curve, time_s, signals["width_px"], signals["height_px"], stride_hz)
        for curve in get_args(FrontalCurve)
    }
    axes = figure.subplot_mosaic([["width", "height"], ["registered", "speed"], ["body", "table"]])
    for index, series in enumerate(("width", "height")):
        seen = signals[f"{series}_px"]
        axes[series].plot(time_s, seen, "k.", markersize=4, label="seen")
        for curve, pair in fits.items():
            axes[series].plot(time_s, pair[index].fitted_px, linewidth=1.2, label=curve)
        axes[series].set(title=series.capitalize(), ylabel="pixels")
        rigid = fits["scale"][index].fitted_px
        axes["registered"].plot(time_s, seen * rigid[-1] / rigid, label=series)
    axes["registered"].set(title="Registered to the last frame (Eq. 6)", ylabel="pixels")
    speed, acceleration = speed_and_acceleration(time_s, *fits["time_warp"])
    axes["speed"].plot(time_s, speed, label="speed, as a share of the mean")
    axes["speed"].plot(time_s, acceleration, label="its change in a second")
    axes["speed"].set(title="Time warp (Eq. 14, 15)")
    for name in ("foot_lead", "head_rise", "head_sway", "lean"):
        axes["body"].plot(time_s, signals[name], label=name.replace("_", " "))
    axes["body"].set(title="What the verdict is drawn from", ylabel="body heights; the walker's left is +")
    _tabulate(axes.pop("table"), fits)
    for panel in axes.values():
        panel.set_xlabel("seconds")
        panel.legend(fontsize=8)


def _tabulate(axes: Axes, fits: Fits) -> None:
    header = ["Curve", "Eq."] + [
        f"{s}\n{score}" for s in ("Width", "Height") for score in ("RSS", "AIC", "cAIC")
    ]
    rows = [
        [curve, EQUATIONS.get(curve, "")]
        + [f"{x:.0f}" for fit in pair for x in (fit.rss_px2, fit.aic, fit.caic)]
        for curve, pair in fits.items()
    ]
    axes.axis("off")
    axes.table(rows, colLabels=header, loc="center").scale(1, 2.3)
