"""The made walks that learning is tried on. `run.py retrain` makes them from the simulator."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gaitwatch.gait.evidence import Features, Route

JOINTS_FILE = Path(__file__).parents[2] / "models" / "reference_joints.json.gz"
OUTLINES_FILE = JOINTS_FILE.with_name("reference_outlines.json.gz")


@dataclass(frozen=True)
class ReferenceWalk:
    route: Route
    severity: float
    """Of the limp, up to 1; 0 for a normal gait."""
    slices: list[Features]


@cache
def reference_walks(route: Route) -> list[ReferenceWalk]:
    files = (json.loads(gzip.decompress(file.read_bytes())) for file in (JOINTS_FILE, OUTLINES_FILE))
    return [ReferenceWalk(**walk) for walks in files for walk in walks if walk["route"] == route]
