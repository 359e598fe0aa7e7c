"""Puts a parameter on the scale of degrees, in which the paper's variance limits are set."""

from typing import Literal

import numpy as np

Units = Literal["auto", "degrees", "standardised"]

_TYPICAL_SPREAD_DEG = 10.0
"""About the standard deviation of a leg's joint angle over a stride."""
_PLAUSIBLE_SPREAD_DEG = (1.0, 60.0)
_OTHER_UNITS = {
    *("m", "cm", "mm", "px", "legs", "heights", "share", "ratio", "percent"),
    *("s", "s2", "mps", "mps2", "dps", "hz", "n", "nm", "kg", "bw", "w", "v", "mv", "uv"),
}


def to_degrees(name: str, values: np.ndarray, units: Units) -> tuple[float, Units]:
    """The factor to multiply by, and whether that gives true degrees or a standardised spread.

    `auto` goes by the name's last word. Without a unit there, values that spread like degrees are degrees.
    """
    unit, spread = name.rpartition("_")[2], float(values.std())
    if units != "standardised" and unit in ("rad", "radians"):
        return float(np.degrees(1.0)), "degrees"
    plausible = unit not in _OTHER_UNITS and _PLAUSIBLE_SPREAD_DEG[0] <= spread <= _PLAUSIBLE_SPREAD_DEG[1]
    if units == "degrees" or (units == "auto" and (unit in ("deg", "degrees") or plausible)):
        return 1.0, "degrees"
    return _TYPICAL_SPREAD_DEG / spread, "standardised"
