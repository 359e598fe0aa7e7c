from functools import cache

import pytest

from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk


@pytest.fixture(scope="session")
def simulated():
    """A simulated walk toward the sensor, normal or limping on a side."""

    @cache
    def make(side=None, kind="antalgic", speed_mps=1.0, **options):
        limp = Limp(side, kind, 0.8) if side else None
        return walk(library.find(Walker(speed_mps=speed_mps, limp=limp)), **{"distance_m": 5.0} | options)

    return make
