"""The report's charts, as inline SVG. The sides differ in line as well as in colour, for print."""

import io
import json
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.cycles import PERCENT, heel_strikes, lead_name

BANDS = Path(__file__).with_name("normal_bands.json")
COLOURS = {"left": "#c2410c", "right": "#1d4ed8"}
BAND_COLOUR = "#dfe3e8"
_LINES = {"left": "-", "right": "--"}
_BAND_SDS = 2


@cache
def normal_bands() -> dict[str, dict[str, list[float]]]:
    """By curve, the `mean` and `sd` of healthy walks at each point of the cycle."""
    return json.loads(BANDS.read_text(encoding="utf-8"))


def cycle_chart(name: str, sides: dict[str, np.ndarray]) -> str:
    figure, axes = _chart(3.4, 2.3)
    if band := normal_bands().get(name):
        mean, reach = np.array(band["mean"]), _BAND_SDS * np.array(band["sd"])
        axes.fill_between(
            PERCENT, mean - reach, mean + reach, color=BAND_COLOUR, linewidth=0, gid=f"band-{name}"
        )
    for side, cycles in sides.items():
        axes.plot(PERCENT, cycles.T, color=COLOURS[side], linewidth=0.5, alpha=0.3)
        axes.plot(PERCENT, cycles.mean(axis=0), _LINES[side], color=COLOURS[side], gid=f"{side}-{name}")
    axes.set(xlim=(0, 100), xlabel="% of the gait cycle")
    return _svg(figure)


def steps_chart(evidence: Evidence) -> str:
    figure, axes = _chart(10.4, 1.9)
    if name := lead_name(evidence):
        sign = 1 if name.startswith("right_") else -1
        axes.plot(evidence.signals["time_s"], sign * evidence.signals[name], color="#444", linewidth=1.2)
        axes.set_ylabel("right foot ahead" + " (m)" * name.endswith("_m"))
    else:
        axes.set_yticks([])
    for side, strikes_s in heel_strikes(evidence).items():
        for time_s in strikes_s:
            axes.axvline(time_s, linestyle=_LINES[side], color=COLOURS[side], linewidth=1.2)
            above = axes.get_xaxis_transform()
            axes.text(time_s, 1.03, side[0].upper(), color=COLOURS[side], ha="center", transform=above)
    axes.set_xlabel("seconds")
    return _svg(figure)


def _chart(width_in: float, height_in: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return text.getvalue()[text.getvalue().index("<svg") :]
