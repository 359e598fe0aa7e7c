"""Watches a corridor and reports limps while the person is still walking.

The names in `__all__` are the public Python API. Everything else, in this package and in `nodes`, `gait`
and `stream`, may change between releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.offline import analyze
    from gaitwatch.ranking import rank
    from gaitwatch.subscription import Subscription, subscribe

__all__ = ["InputError", "Subscription", "analyze", "rank", "subscribe"]

# Loaded on first use, so that a subscriber does not wait for Numba.
_MODULES = {
    "analyze": "offline",
    "rank": "ranking",
    "subscribe": "subscription",
    "Subscription": "subscription",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gaitwatch' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gaitwatch.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
