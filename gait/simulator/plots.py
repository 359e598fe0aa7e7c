"""The paper's Figures 6 to 10, for one walk or several."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from gaitwatch.gait.simulator.variables import STRIDE_POINTS, Profile

_CURVES = {
    "shoulder_flexion_deg": "Right shoulder flexion (°)",
    "elbow_flexion_deg": "Right elbow flexion (°)",
    "com_vertical_m": "Centre of mass, up (m)",
    "com_lateral_m": "Centre of mass, to the right (m)",
    "hand_acceleration_mps2": "Right hand's vertical acceleration (m/s²)",
}
_HAND = {
    "hand_acceleration_magnitude_mps2": "magnitude\n(m/s²)",
    "hand_acceleration_range_mps2": "peak to trough\n(m/s²)",
    "hand_acceleration_variance_m2ps4": "variance\n(m²/s⁴)",
}


def plot_profiles(profiles: dict[str, Profile], path: Path) -> None:
    figure = Figure(figsize=(12, 6), layout="constrained")
    *panels, bars = figure.subplots(2, 3).flat
    width = 0.8 / len(profiles)
    for number, (label, profile) in enumerate(profiles.items()):
        for panel, (name, title) in zip(panels, _CURVES.items(), strict=True):
            panel.set(title=title, xlabel="% of stride")
            if name in profile.curves:
                panel.plot(np.linspace(0, 100, STRIDE_POINTS), profile.curves[name], color=f"C{number}")
        heights = [profile.figures.get(name, np.nan) for name in _HAND]
        bars.bar(np.arange(len(_HAND)) - 0.4 + (number + 0.5) * width, heights, width, label=label)
    bars.set_xticks(range(len(_HAND)), _HAND.values())
    bars.set_title("The hand's vertical acceleration")
    figure.legend(loc="outside upper center", ncols=min(len(profiles), 4))
    figure.savefig(path, dpi=90)
