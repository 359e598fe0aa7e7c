"""Watches a corridor and reports limps while the person is still walking.

The names in `__all__` are the public Python API. Everything else may change between releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.gait.pose.model import Circle, Landmarks, PoseModel
    from gaitwatch.judge.analysis import analyze
    from gaitwatch.judge.streaming import Stream
    from gaitwatch.receive.subscription import Subscription, subscribe
    from gaitwatch.train.ranking import rank

__all__ = [
    "Circle",
    "InputError",
    "Landmarks",
    "PoseModel",
    "Stream",
    "Subscription",
    "analyze",
    "rank",
    "subscribe",
]

# Loaded on first use, so that a subscriber does not wait for Numba.
_MODULES = {
    **dict.fromkeys(("Circle", "Landmarks", "PoseModel"), "gait.pose.model"),
    "analyze": "judge.analysis",
    "Stream": "judge.streaming",
    "rank": "train.ranking",
    "subscribe": "receive.subscription",
    "Subscription": "receive.subscription",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gaitwatch' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gaitwatch.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
